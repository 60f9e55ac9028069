"""Importing ahead what commands import only when they need it."""

from importlib import import_module

_LATE = ("registry_contract.client", "eth_account", "diploma_format.render", "requests")


def import_everything() -> None:
    """Call this before threads start: two that import a package at once can deadlock."""
    for name in _LATE:
        import_module(name)
