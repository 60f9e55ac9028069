"""A typed web3 client for the registry. See docs/contract.md for an example."""

from registry_contract.client.node import Call, Node
from registry_contract.client.registry import (
    MAX_BATCH,
    MAX_TEXT_BYTES,
    NOBODY,
    Candidacy,
    Issuer,
    Registry,
    State,
    Status,
)
from registry_contract.client.stamps import Stamps
from registry_contract.delivery import Receipt

__all__ = [
    "MAX_BATCH",
    "MAX_TEXT_BYTES",
    "NOBODY",
    "Call",
    "Candidacy",
    "Issuer",
    "Node",
    "Receipt",
    "Registry",
    "Stamps",
    "State",
    "Status",
]
