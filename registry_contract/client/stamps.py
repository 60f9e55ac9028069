"""The contract that timestamps opaque hashes."""

from collections.abc import Sequence
from typing import NamedTuple

from registry_contract.client import past
from registry_contract.client.compiled import code
from registry_contract.client.contract import Contract
from registry_contract.client.node import Call, Node
from registry_contract.client.reads import checksummed

_MAX_LOOKUP = 1024
_FIRST_HASH = 4 + 2 * 32  # After the selector, the list's offset and its length.


class Stamping(NamedTuple):
    sender: str
    block: int
    hashes: list[bytes]


class Stamps:
    def __init__(self, node: Node, address: str) -> None:
        self.node, self.address = node, checksummed(address)
        self._contract = Contract(node, "Stamps", self.address)

    @staticmethod
    def deployment() -> Call:
        return Call(None, code("Stamps", "bytecode"))

    def is_genuine(self) -> bool:
        return self.node.code(self.address) == code("Stamps", "bytecode_runtime")

    def stamp(self, hashes: Sequence[bytes]) -> Call:
        return self._contract.call("stamp", hashes)

    def times(self, hashes: Sequence[bytes], block: int | None = None) -> list[int]:
        """When each was first stamped, in Unix seconds, or 0."""
        found: list[int] = []
        for start in range(0, len(hashes), _MAX_LOOKUP):
            found += self._contract.view("times", hashes[start : start + _MAX_LOOKUP], block=block)
        return found

    def stamping(self, stamped: bytes, time: int) -> Stamping | None:
        """The transaction that stamped this hash at this time. None if a contract did it."""
        for found in past.transactions_at(self.node, time):
            data = bytes(found["input"])
            hashes = [data[at : at + 32] for at in range(_FIRST_HASH, len(data), 32)]
            if found.get("to") == self.address and stamped in hashes:
                return Stamping(found["from"], found["blockNumber"], hashes)
        return None
