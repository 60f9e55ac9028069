"""Importing ahead what commands import only when they need it."""

import sys
from importlib import import_module

_LATE = ("registry_contract.client", "eth_account", "diploma_format.render", "requests")
_RECURSION_LIMIT = 2000


def import_everything() -> None:
    """Import the late packages. Do so before threads start, as two that import can deadlock."""
    for name in _LATE:
        import_module(name)
    limit_recursion()


def limit_recursion() -> None:
    """Keep deeply nested JSON an error, and not the end of the process.

    py_ecc, which eth_account needs, lifts Python's limit when it is first imported.
    """
    import_module("py_ecc")
    sys.setrecursionlimit(min(sys.getrecursionlimit(), _RECURSION_LIMIT))
