"""Trust files: the registries that an employer has chosen to believe."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from typing import Any, NamedTuple

from registry_contract.urls import check_node_url
from verifier.facts import registry_address
from verifier.nodes import Nodes
from verifier.rpc import DEFAULT_TIMEOUT

TRUST_FORMAT = "diploma-trust/1"
WELL_KNOWN_PATH = "/.well-known/diploma-trust.json"
MAX_TRUST_BYTES = 1_000_000


class TrustError(ValueError):
    """A trust file or a snapshot is missing or malformed."""


class TrustedRegistry(NamedTuple):
    name: str
    chain_id: int
    registry: str
    rpc: Sequence[str]

    @property
    def key(self) -> tuple[int, str]:
        return self.chain_id, self.registry.lower()

    def nodes(self, timeout: float = DEFAULT_TIMEOUT) -> Nodes:
        return Nodes(self.rpc, self.registry, self.chain_id, timeout=timeout)


def load_trust(path: str | os.PathLike[str] | None = None) -> list[Nodes]:
    """The sources in a trust file, or by default in the saved list. Raises `TrustError`."""
    return [trusted.nodes() for trusted in read_trust(path or saved_list_path())]


def saved_list_path() -> str:
    folder = os.environ.get("XDG_CONFIG_HOME") or os.environ.get("APPDATA") or "~/.config"
    default = os.path.join(os.path.expanduser(folder), "diploma-verify", "trust.json")
    return os.environ.get("DIPLOMA_TRUST") or default


def read_trust(path: str | os.PathLike[str]) -> list[TrustedRegistry]:
    try:
        with open(path, "rb") as stream:
            return parse_trust(stream.read(MAX_TRUST_BYTES), os.fspath(path))
    except OSError as error:
        raise TrustError(f"Cannot read the trust file {path}: {error.strerror}.") from None


def parse_trust(data: bytes, path: str) -> list[TrustedRegistry]:
    """The registries in a trust file's bytes. `path` names it in an error."""
    try:
        document = json.loads(data)  # Takes a BOM, and UTF-16.
    except (ValueError, RecursionError):
        raise TrustError(f"{path} is not a trust file: it is not JSON.") from None
    if not isinstance(document, dict) or document.get("format") != TRUST_FORMAT:
        raise TrustError(f"{path} is not a trust file in format {TRUST_FORMAT}.")
    try:
        return [_trusted(entry) for entry in document["registries"]]
    except ValueError as error:
        raise TrustError(f"The trust file {path} has a mistake. {error}") from None
    except (AttributeError, KeyError, TypeError):
        raise TrustError(
            f"The trust file {path} must list registries, each with chain_id, registry and rpc."
        ) from None


def trust_document(registries: Sequence[TrustedRegistry]) -> bytes:
    document = {"format": TRUST_FORMAT, "registries": [one._asdict() for one in registries]}
    return json.dumps(document, indent=2).encode() + b"\n"


def _trusted(entry: dict[str, Any]) -> TrustedRegistry:
    chain_id, urls = entry["chain_id"], entry["rpc"]
    if type(chain_id) is not int or chain_id < 1:
        raise ValueError("chain_id must be a positive whole number.")
    if not isinstance(urls, list):
        raise ValueError("rpc must be a list of URLs.")
    address = registry_address(entry["registry"])
    name = str(entry.get("name", ""))
    return TrustedRegistry(name, chain_id, address, [check_node_url(url) for url in urls])
