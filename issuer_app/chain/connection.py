"""Reaching the chain in an installation's settings. web3 is slow to load, so it loads late."""

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeVar

from issuer_app.core.errors import Refusal
from issuer_app.core.settings import Settings
from issuer_app.core.streams import batches, packed
from registry_contract.errors import ChainError
from registry_contract.urls import node_label
from verifier import Nodes, Result, verify, verify_code
from verifier.facts import Facts, Subject, Unavailable
from verifier.trust import TrustedRegistry
from verifier.verdicts import DEFAULT_MAX_AGE

if TYPE_CHECKING:
    from registry_contract.client import Call, Node, Registry

T = TypeVar("T")
Change = Literal["issue", "revoke", "reinstate"]

_DEVELOPMENT_FUNDS = 100 * 10**18
_NODE_TIMEOUT = 20
_RECENT_BLOCKS = 32  # Nethermind keeps the state of 64, and geth of 128.
STALLED = timedelta(minutes=15)  # A node whose newest block is older has stopped following.


class Chain:
    """The settings' nodes are fallbacks: one is used until it fails, and then the next."""

    def __init__(self, settings: Settings, development_file: Path) -> None:
        self.settings = settings
        self._development_file = development_file
        self._lock = threading.RLock()
        self._running = ExitStack()
        self._own_url: str | None = None
        self._failures = 0
        self._outage: tuple[float, str] | None = None
        self._registry: Registry | None = None

    @property
    def urls(self) -> list[str]:
        """The node in use comes first."""
        if not self.settings.rpc:
            with self._lock:
                self._own_url = self._own_url or self.serve_development_chain()
        urls = self.settings.rpc or [str(self._own_url)]
        first = self._failures % len(urls)
        return urls[first:] + urls[:first]

    @property
    def node(self) -> "Node":
        return self.registry.node if self.settings.registry else self._node_at(self.urls[0])

    @property
    def registry(self) -> "Registry":
        """The registry, through a node that has shown that it is on the right chain and has it."""
        with self._lock:
            if self._registry is None:
                self._registry = self._first_working()
            return self._registry

    def registry_at(self, url: str) -> "Registry":
        from registry_contract.client import Registry

        chain_id, address = self.identity
        registry, node = Registry(self._node_at(url), address), f"The node at {node_label(url)}"
        if registry.node.chain_id != chain_id:
            raise ChainError(f"{node} serves chain {registry.node.chain_id}, not {chain_id}.")
        if not registry.is_genuine():
            raise ChainError(f"{node} has no diploma registry at {address}.")
        return registry

    @property
    def identity(self) -> tuple[int, str]:
        """The chain id and the registry's address."""
        if self.settings.chain_id is None or self.settings.registry is None:
            raise Refusal("There is no registry yet. Run `diploma deploy` or `diploma join`.")
        return self.settings.chain_id, self.settings.registry

    def sources(self) -> "Fallbacks":
        """The registry as the verifier reads it."""
        chain_id, address = self.identity
        return Fallbacks([Nodes([url], address, chain_id) for url in self.urls])

    def verify(self, file: bytes, *, scan: bool = False) -> Result:
        return verify(file, [self.sources()], max_age=self._max_age, scan=scan)

    def verify_code(self, link: str) -> Result:
        return verify_code(link, [self.sources()], max_age=self._max_age)

    @property
    def _max_age(self) -> timedelta:
        """The portal speaks for now, so it takes no stalled node's word."""
        return DEFAULT_MAX_AGE if self.settings.development else STALLED

    def public_trust(self) -> TrustedRegistry:
        own_chain = [f"http://127.0.0.1:{self.settings.chain_port}"]
        urls = self.settings.public_rpc if self.settings.rpc else own_chain
        name = "Development registry" if self.settings.development else "Diploma registry"
        return TrustedRegistry(name, *self.identity, urls)

    def is_confirmed(self, times_at: Callable[[int | None], Sequence[int]]) -> bool:
        """Whether some changes are all deep enough to count.

        `times_at` gives the time of each as of a block, or of the newest. Those are the times of
        their blocks, so this needs no old state, which ordinary nodes do not keep.
        """
        newest, mined_at = self.node.newest_block()
        if time.time() - mined_at > STALLED.total_seconds():
            self._move_on()
        depth = self.settings.confirmation_depth
        if isinstance(depth, str):
            deep, deep_at = self.node.block("finalized")
        else:
            deep, deep_at = (
                (newest, mined_at) if depth == 1 else self.node.block(max(newest - depth + 1, 0))
            )
        times = times_at(None)
        if not all(times) or max(times) > deep_at:
            return False
        # Several blocks can share a second. Recent state tells them apart, and so will waiting.
        return max(times) < deep_at or (newest - deep < _RECENT_BLOCKS and times_at(deep) == times)

    def calls(self, change: Change, issuer: str, groups: Sequence[Sequence[bytes]]) -> list["Call"]:
        """The calls that make this change to what still needs it. Each group stays in one call."""
        from registry_contract.client import MAX_BATCH

        slots = self.entries(issuer, [digest for group in groups for digest in group])
        needed = {
            digest
            for digest, (issued_at, revoked_at) in slots.items()
            if {"issue": not issued_at, "revoke": not revoked_at, "reinstate": revoked_at}[change]
        }
        lacking = ([digest for digest in group if digest in needed] for group in groups)
        return [getattr(self.registry, change)(issuer, one) for one in packed(lacking, MAX_BATCH)]

    def entries(
        self, issuer: str, digests: Sequence[bytes], block: int | None = None
    ) -> dict[bytes, tuple[int, int]]:
        """Each digest's own times of issue and of revocation."""
        found = (self.registry.entries(issuer, one, block) for one in batches(digests, 1024))
        return {digest: times for batch in found for digest, times in batch.items()}

    def fund_if_development(self, address: str) -> None:
        if self.settings.development:
            self.node.fund(address, _DEVELOPMENT_FUNDS)

    def serve_development_chain(self, port: int = 0) -> str:
        """Serve until `close`. Processes share the chain through its file, so any may do this."""
        from registry_contract.devchain import ChainServer, DevChain

        chain = DevChain(self._development_file)
        self._running.callback(chain.close)
        return self._running.enter_context(ChainServer(chain, port).in_background())

    def close(self) -> None:
        self._running.close()

    def _first_working(self) -> "Registry":
        if self._outage and time.monotonic() < self._outage[0]:
            raise ChainError(self._outage[1])
        errors, start = [], time.monotonic()
        for url in self.urls:
            try:
                registry = self.registry_at(url)
                registry.head()  # A provider over its limit may still answer the cheap questions.
                return registry
            except ChainError as error:
                errors.append(error)
        if time.monotonic() - start > _NODE_TIMEOUT / 2:
            # Otherwise every thread would wait its turn for nodes that hang, and pages with them.
            self._outage = time.monotonic() + 2 * _NODE_TIMEOUT, str(errors[0])
        raise errors[0]

    def _node_at(self, url: str) -> "Node":
        from registry_contract.client import Node

        return Node(url, timeout=_NODE_TIMEOUT, on_failure=self._move_on)

    def _move_on(self) -> None:
        self._failures += 1
        self._registry = None


class Fallbacks:
    """A source for the verifier that takes the first node to answer."""

    def __init__(self, nodes: Sequence[Nodes]) -> None:
        self.nodes = nodes
        self.registry, self.chain_id = nodes[0].registry, nodes[0].chain_id

    def facts(self, diplomas: Sequence[Subject]) -> list[Facts]:
        """Ask the nodes in turn. A stalled node comes last, since it may lack a revocation."""

        def current(nodes: Nodes) -> list[Facts]:
            facts = nodes.facts(diplomas)
            stalled = facts and datetime.now(UTC) - facts[0].as_of.time > STALLED
            if stalled and nodes is not self.nodes[-1]:
                raise Unavailable("stalled")
            return facts

        return self.first(current)

    def first(self, ask: Callable[[Nodes], T]) -> T:
        for nodes in self.nodes[:-1]:
            with suppress(Unavailable):
                return ask(nodes)
        return ask(self.nodes[-1])
