"""Checks diplomas against a registry, with nothing but the standard library.

    from verifier import Nodes, verify

    result = verify("diploma.pdf", [Nodes(["https://node.example"], registry="0x...")])

The names below are the whole public API; docs/verifier.md describes them.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from verifier.checking import recover, verify, verify_all
from verifier.facts import AsOf, Issuer
from verifier.nodes import Nodes
from verifier.results import Result, Verdict
from verifier.trust import TrustError, load_trust

if TYPE_CHECKING:
    from verifier.codes import verify_code
    from verifier.snapshot import Snapshot
else:
    _LOADED_LATE = {"Snapshot": "snapshot", "verify_code": "codes"}

    def __getattr__(name: str) -> object:
        """Load these on demand: start-up is most of the time that checking a file takes."""
        if name not in _LOADED_LATE:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_LOADED_LATE[name]}"), name)


__all__ = [
    "AsOf",
    "Issuer",
    "Nodes",
    "Result",
    "Snapshot",
    "TrustError",
    "Verdict",
    "load_trust",
    "recover",
    "verify",
    "verify_all",
    "verify_code",
]
