"""The one loop that offers a transaction to a node until it is mined."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from registry_contract.errors import NodeRefused, NodeUnavailable, StillPending

_NONCE_ATTEMPTS = 10


@dataclass(frozen=True)
class Receipt:
    transaction_hash: str
    block_number: int
    gas_used: int
    succeeded: bool
    contract_address: str | None


def pauses() -> Iterator[float]:
    """Seconds between polls: short for a chain that mines at once, then ever more sparing."""
    yield from (0.02 * 2**step for step in range(7))
    yield from (2 * 1.1**step for step in range(28))
    while True:
        yield 30


def most_cost(transaction: Mapping[str, Any]) -> int:
    """The balance that a node asks of this transaction's sender, in wei."""
    price = transaction.get("maxFeePerGas") or transaction.get("gasPrice", 0)
    return int(transaction["gas"] * price + transaction["value"])


class Delivery(ABC):
    """One transaction on its way to the chain. Subclasses decide how it is signed and kept."""

    @property
    @abstractmethod
    def hash(self) -> str:
        """The hash of the version that was signed last."""

    @abstractmethod
    def offer(self) -> bool:
        """Offer it to the node. If its nonce was taken, sign it again and return False."""

    @abstractmethod
    def receipt(self) -> Receipt | None:
        """The transaction's receipt, once it is mined."""

    def until_mined(self, timeout: float) -> Receipt:
        """Offer it and wait. Raises `StillPending` after `timeout` seconds."""
        deadline, waits, clashes = time.monotonic() + timeout, pauses(), 0
        while clashes < _NONCE_ATTEMPTS:
            if not self.offer():
                clashes += 1
                continue
            # A node that fails now says nothing about the transaction, so keep asking.
            with suppress(NodeUnavailable, NodeRefused):
                if receipt := self.receipt():
                    return receipt
            if time.monotonic() >= deadline:
                raise StillPending(self.hash)
            time.sleep(min(next(waits), max(deadline - time.monotonic(), 0)))
        raise NodeRefused("Other transactions from the same key keep taking the nonce.")
