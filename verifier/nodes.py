"""Reading a registry's state from one or more nodes, which must agree."""

from __future__ import annotations

from collections.abc import Sequence
from hashlib import sha256

from diploma_format.translation import _
from registry_contract.artifacts.selectors import VIEWS
from verifier import abi
from verifier.facts import Entry, Facts, Issuer, Subject, Unavailable, registry_address
from verifier.rpc import DEFAULT_TIMEOUT, Node

_MAX_LOOKUP = 1024


class Nodes:
    """A trusted registry and the nodes through which to read it.

    Without `chain_id`, the registry is trusted on whichever chain the nodes serve.
    """

    def __init__(
        self,
        urls: Sequence[str],
        registry: str,
        chain_id: int | None = None,
        *,
        timeout: float = DEFAULT_TIMEOUT,
    ) -> None:
        self.registry = registry_address(registry)
        self.chain_id = chain_id
        self._nodes = [Node(url, timeout) for url in urls]

    def pin(self) -> PinnedRegistry:
        """The registry at the newest block that every node has."""
        if not self._nodes:
            raise Unavailable(f"No node is set for registry {self.registry}. Give one with --rpc.")
        return PinnedRegistry(self._nodes, self.registry, self.chain_id)

    def facts(self, diplomas: Sequence[Subject]) -> list[Facts]:
        state = self.pin()
        claims = [(d.record.issuer_address.lower(), d.issuer_name) for d in diplomas]
        roots = [diploma.root for diploma in diplomas]
        wanted: dict[str, set[bytes]] = {}
        for (address, _name), diploma, root in zip(claims, diplomas, roots):
            wanted.setdefault(address, set()).update((root, diploma.digest))
        try:
            issuers = {address: state.issuer(address) for address in wanted}
            entries = {address: state.entries(address, [*wanted[address]]) for address in wanted}
            held = {claim for claim in set(claims) if claim[1] and state.held_name(*claim)}
        except ValueError:
            raise Unavailable(
                _(
                    "The node's answers for {registry} are not a diploma registry's.",
                    registry=self.registry,
                )
            ) from None
        return [
            Facts(
                chain_id=state.chain_id,
                as_of=state.block.as_of,
                offline=False,
                issuer=issuers[address],
                held_name=(address, name) in held,
                root=entries[address][root],
                leaf=entries[address][diploma.digest],
            )
            for (address, name), diploma, root in zip(claims, diplomas, roots)
        ]


class PinnedRegistry:
    """The registry's views at one block. A malformed answer raises `ValueError`."""

    def __init__(self, nodes: Sequence[Node], registry: str, chain_id: int | None) -> None:
        self.nodes = nodes
        self.registry = registry
        served = [node.chain_id() for node in nodes]
        self.chain_id = chain_id or served[0]
        for node, chain in zip(nodes, served):
            if chain != self.chain_id:
                raise node.failure(f"serves chain {chain}, not chain {self.chain_id}")

        tips = [node.block() for node in nodes]
        self.block = min(tips)
        number = self.block.as_of.block
        for node, tip in zip(nodes, tips):
            if tip != self.block and node.block(number) != self.block:
                raise self._disagreement(f"about block {number}")
        self._ahead = [(node, tip) for node, tip in zip(nodes, tips) if tip != self.block]

    def head(self) -> bytes:
        """The history head. It changes with every school's diplomas, so tips are not compared."""
        head = self._agreed(bytes.fromhex(VIEWS["head"]))
        if len(head) != 32:
            raise self.nodes[0].nonsense()
        return head

    def issuer(self, address: str) -> Issuer | None:
        fields = abi.Words(self._view("describe", abi.word(address)))
        if fields.number(0) == 0:
            return None
        name, website = (fields.string(index).decode(errors="replace") for index in (4, 5))
        return Issuer(address, name, website, suspended=fields.flag(3))

    def held_name(self, address: str, name: str) -> bool:
        answer = self._view("heldName", abi.word(address) + sha256(name.encode()).digest())
        return abi.Words(answer).flag(0)

    def entries(self, address: str, digests: Sequence[bytes]) -> dict[bytes, Entry]:
        slots: list[bytes] = []
        for start in range(0, len(digests), _MAX_LOOKUP):
            batch = abi.array(digests[start : start + _MAX_LOOKUP])
            answer = self._view("entries", abi.word(address) + abi.word(64) + batch)
            slots += abi.Words(answer).array(0)
        if len(slots) != len(digests):
            raise ValueError("one slot for each digest")
        return {digest: self._entry(slot) for digest, slot in zip(digests, slots)}

    def _entry(self, slot: bytes) -> Entry:
        revoked_at, issued_at = divmod(int.from_bytes(slot, "big"), 2**128)
        return Entry(self.nodes[0].seconds(issued_at), self.nodes[0].seconds(revoked_at))

    def _view(self, function: str, arguments: bytes) -> bytes:
        data = bytes.fromhex(VIEWS[function]) + arguments
        answer = self._agreed(data)
        # Otherwise one lagging node could hide a revocation that the others already have.
        for node, tip in self._ahead:
            if node.call(self.registry, data, tip.as_of.block) != answer:
                raise self._disagreement("because one is behind and lacks a recent change")
        return answer

    def _agreed(self, data: bytes) -> bytes:
        number = self.block.as_of.block
        first, *others = (node.call(self.registry, data, number) for node in self.nodes)
        if any(answer != first for answer in others):
            raise self._disagreement(f"about the registry at block {number}")
        return first

    def _disagreement(self, how: str) -> Unavailable:
        labels = ", ".join(node.label for node in self.nodes)
        return Unavailable(f"The nodes ({labels}) disagree {how}. Try again in a moment.")
