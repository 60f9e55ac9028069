"""Reaching a registry with no installation, as an auditor or a student does."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from issuer_app.cli.terminal import EXISTING_FILE
from issuer_app.core.errors import Refusal
from verifier.trust import TrustError, read_trust

if TYPE_CHECKING:
    from registry_contract.client import Registry


@dataclass(frozen=True)
class Trust:
    """The registry that the user trusts. A file under test never chooses it."""

    file: Path | None
    rpc: str | None
    address: str | None

    @property
    def is_given(self) -> bool:
        return bool(self.file or self.rpc or self.address)

    def registry(self, chain_id: int, address: str) -> "Registry":
        """The registry that a file names, provided that it is the trusted one."""
        from registry_contract.client import Node, Registry

        try:
            listed = read_trust(self.file) if self.file else []
            known = {one.registry: one.rpc for one in listed if one.chain_id == chain_id}
            urls = known.get(address.lower())
            if urls is None and (self.address or "").lower() != address.lower():
                raise Refusal(f"It names registry {address}, which is not one that you gave.")
            if not (url := self.rpc or next(iter(urls or []), None)):
                raise Refusal("Give a node with --rpc.")
            registry = Registry(Node(url), address)
        except (TrustError, ValueError) as error:
            raise Refusal(str(error)) from None
        if registry.node.chain_id != chain_id or not registry.is_genuine():
            raise Refusal(f"The node has no diploma registry at {address} on chain {chain_id}.")
        return registry


def trust_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add --trust, --rpc and --registry, and pass them on as `trust`."""

    @click.option("--trust", "file", type=EXISTING_FILE, help="A trust file.")
    @click.option("--rpc", metavar="URL", help="An Ethereum node.")
    @click.option("--registry", metavar="ADDRESS", help="The registry to trust.")
    @functools.wraps(command)
    def with_trust(
        file: Path | None, rpc: str | None, registry: str | None, **options: Any
    ) -> None:
        command(trust=Trust(file, rpc, registry), **options)

    return with_trust
