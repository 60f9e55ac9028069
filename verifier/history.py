"""The registry's history: the events that bear on verdicts, and the head that they fold into."""

from __future__ import annotations

from collections.abc import Iterable
from enum import Enum
from hashlib import sha256
from itertools import accumulate
from typing import NamedTuple

from registry_contract.artifacts.selectors import HISTORY_TOPICS
from verifier import abi
from verifier.facts import Entry

NO_HISTORY = bytes(32)
_BLOCK_BYTES = 5


class Kind(bytes, Enum):
    """The names are the contract's; the letters stand for them in a snapshot."""

    Issued = b"I"
    Revoked = b"R"
    Reinstated = b"U"
    Named = b"N"
    SuspensionSet = b"S"


DIGEST_KINDS = (Kind.Issued, Kind.Revoked, Kind.Reinstated)
_KINDS_BY_TOPIC = {bytes.fromhex(HISTORY_TOPICS[kind.name]): kind for kind in Kind}


class Event(NamedTuple):
    """One change in the registry's history.

    `payload` is the digests end to end; or a name and website; or one byte for a suspension.
    """

    kind: Kind
    issuer: bytes
    block: int
    time: int
    payload: bytes

    @classmethod
    def from_log(cls, topics: list[bytes], data: bytes, block: int) -> Event:
        """Read an event from a log.

        Raises `ValueError` unless it has the shape of a history event.
        """
        if len(topics) != 2 or topics[0] not in _KINDS_BY_TOPIC:
            raise ValueError("not a history event")
        kind, fields = _KINDS_BY_TOPIC[topics[0]], abi.Words(data)
        if kind is Kind.Named:
            name = fields.string(2)
            payload = (len(name) % 2**16).to_bytes(2, "big") + name + fields.string(3)
        elif kind is Kind.SuspensionSet:
            payload = bytes([fields.flag(2)])
        else:
            payload = b"".join(fields.array(2))
        return cls(kind, topics[1][-20:], block, fields.number(1), payload)

    @property
    def digests(self) -> list[bytes]:
        return [self.payload[start : start + 32] for start in range(0, len(self.payload), 32)]

    @property
    def name_and_website(self) -> tuple[bytes, bytes]:
        end = 2 + int.from_bytes(self.payload[:2], "big")
        return self.payload[2:end], self.payload[end:]

    def applied_to(self, entry: Entry) -> Entry:
        """The entry of one of this event's digests, afterwards."""
        if self.kind is Kind.Issued:
            return entry._replace(issued_at=self.time)
        return entry._replace(revoked_at=self.time if self.kind is Kind.Revoked else 0)

    def head_after(self, previous: bytes) -> bytes:
        """What the contract's head became with this event."""
        topics = bytes.fromhex(HISTORY_TOPICS[self.kind.name]) + self.issuer.rjust(32, b"\0")
        data = previous + abi.word(self.time) + self._arguments()
        folded = sha256(topics + sha256(data).digest()).digest()
        return folded[:-_BLOCK_BYTES] + abi.word(self.block)[-_BLOCK_BYTES:]

    def _arguments(self) -> bytes:
        if self.kind is Kind.Named:
            name, website = map(abi.string, self.name_and_website)
            return abi.word(128) + abi.word(128 + len(name)) + name + website
        if self.kind is Kind.SuspensionSet:
            return self.payload.rjust(32, b"\0")
        return abi.word(96) + abi.array(self.digests)


def block_of(head: bytes) -> int:
    """The block in which the head took this value."""
    return int.from_bytes(head[-_BLOCK_BYTES:], "big")


def heads(events: Iterable[Event]) -> list[bytes]:
    """The head before the first event, then after each."""
    return list(accumulate(events, lambda head, event: event.head_after(head), initial=NO_HISTORY))
