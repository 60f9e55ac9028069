"""Importing ahead what commands import only when they need it."""

import sys
from importlib import import_module

_LATE = ("registry_contract.client", "eth_account", "diploma_format.render", "requests")
_RECURSION_LIMIT = 2000


def import_everything() -> None:
    """Import the late packages. Do so before threads start, as two that import can deadlock."""
    for name in _LATE:
        import_module(name)
    # py_ecc, which eth_account imports, lifts the limit so far that nested JSON ends the process.
    sys.setrecursionlimit(min(sys.getrecursionlimit(), _RECURSION_LIMIT))
