"""A registry's history in one file, laid out to be searched without being unpacked.

The file holds nothing that is derived, so the history head vouches for all of it but its date.
docs/format.md has the layout.
"""

from __future__ import annotations

import os
import re
import struct
from collections.abc import Iterator, Sequence
from functools import lru_cache
from hashlib import sha256
from itertools import accumulate

from verifier.facts import LAST_SECOND, AsOf, Entry, Facts, Issuer, Subject, Unavailable, moment
from verifier.history import DIGEST_KINDS, Event, Kind
from verifier.trust import TrustError

MAX_SNAPSHOT_BYTES = 2_000_000_000

_FAMILY = b"diploma-snapshot/"
_MAGIC = _FAMILY + b"1\n"
_HEADER = struct.Struct(">Q20sQQI")  # Chain id, registry, block, time, number of events.
_ROW = struct.Struct(">20sQQI")  # Issuer, block, time, where the payload ends.
_KINDS_START = len(_MAGIC) + _HEADER.size
_CHECKSUM_BYTES = 32
_ISSUER_KINDS = re.compile(b"[%b%b]" % (Kind.Named.value, Kind.SuspensionSet.value))


class Snapshot:
    """A source that needs no network. Whoever wrote it decides every verdict."""

    def __init__(self, data: bytes, name: str = "The file") -> None:
        self.data, self._name = data, name
        if not data.startswith(_MAGIC):
            if re.match(re.escape(_FAMILY) + rb"[1-9][0-9]*\n", data):
                raise TrustError(f"{name} is a snapshot in a newer format. Get a newer verifier.")
            raise TrustError(f"{name} is not a snapshot, or is damaged.")
        self._end = len(data) - _CHECKSUM_BYTES
        checksum = sha256(memoryview(data)[: self._end]).digest()
        if self._end < _KINDS_START or checksum != data[self._end :]:
            raise self._damaged()
        chain_id, registry, block, time, self._count = _HEADER.unpack_from(data, len(_MAGIC))
        self._rows_start: int = _KINDS_START + self._count
        self._payloads_start: int = self._rows_start + self._count * _ROW.size
        if self._payloads_start > self._end or time > LAST_SECOND:
            raise self._damaged()
        self.chain_id: int = chain_id
        self.registry: str = "0x" + registry.hex()
        self.as_of = AsOf(block, moment(time))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Snapshot:
        """Read a snapshot file. Raises `TrustError` if it is missing or damaged."""
        try:
            with open(path, "rb") as stream:
                size = os.fstat(stream.fileno()).st_size
                if size > MAX_SNAPSHOT_BYTES:
                    raise TrustError(f"{path} is over 2 GB, which no snapshot is.")
                return cls(stream.read(size), os.fspath(path))
        except OSError as error:
            raise TrustError(f"Cannot read the snapshot {path}: {error.strerror}.") from None

    @classmethod
    def of(cls, chain_id: int, registry: str, as_of: AsOf, events: Sequence[Event]) -> Snapshot:
        address, time = bytes.fromhex(registry[2:]), int(as_of.time.timestamp())
        ends = accumulate(len(event.payload) for event in events)
        body = b"".join(
            [
                _MAGIC,
                _HEADER.pack(chain_id, address, as_of.block, time, len(events)),
                *(event.kind.value for event in events),
                *(_ROW.pack(e.issuer, e.block, e.time, end) for e, end in zip(events, ends)),
                *(event.payload for event in events),
            ]
        )
        return cls(body + sha256(body).digest())

    def events(self) -> list[Event]:
        """The whole history, provided that a search of the file could find nothing else."""
        events = [self._event(index) for index in range(self._count)]
        if Snapshot.of(self.chain_id, self.registry, self.as_of, events).data != self.data:
            raise self._damaged()
        return events

    def facts(self, diplomas: Sequence[Subject]) -> list[Facts]:
        try:
            return self._facts(diplomas)
        except TrustError as error:  # Events are read only when needed.
            raise Unavailable(str(error)) from None

    def _facts(self, diplomas: Sequence[Subject]) -> list[Facts]:
        issuers, names = self._issuers()
        found, root_entry = [], lru_cache(maxsize=None)(self._entry)  # A cohort shares its root.
        for diploma in diplomas:
            issuer = bytes.fromhex(diploma.record.issuer_address[2:])
            facts = Facts(
                chain_id=self.chain_id,
                as_of=self.as_of,
                offline=True,
                issuer=issuers.get(issuer),
                held_name=(issuer, diploma.issuer_name.encode()) in names,
                root=root_entry(issuer, diploma.root),
                leaf=self._entry(issuer, diploma.digest),
            )
            found.append(facts)
        return found

    def _issuers(self) -> tuple[dict[bytes, Issuer], set[tuple[bytes, bytes]]]:
        """The issuers as they are now, and every name that each has held."""
        profiles, suspended, names = {}, {}, set()
        for match in _ISSUER_KINDS.finditer(self.data, _KINDS_START, self._rows_start):
            event = self._event(match.start() - _KINDS_START)
            if event.kind is Kind.Named:
                profiles[event.issuer] = event.name_and_website
                names.add((event.issuer, event.name_and_website[0]))
            else:
                suspended[event.issuer] = any(event.payload)
        issuers = {
            issuer: Issuer(
                "0x" + issuer.hex(),
                name.decode(errors="replace"),
                website.decode(errors="replace"),
                suspended.get(issuer, False),
            )
            for issuer, (name, website) in profiles.items()
        }
        return issuers, names

    def _entry(self, issuer: bytes, digest: bytes) -> Entry:
        entry = Entry()
        for event in self._events_around(digest):
            # The same 32 bytes may also lie in a name, or across two digests.
            if event.issuer == issuer and event.kind in DIGEST_KINDS and digest in event.digests:
                entry = event.applied_to(entry)
        return entry

    def _events_around(self, needle: bytes) -> Iterator[Event]:
        """The events in whose payload a match of `needle` starts, oldest first."""
        position = self.data.find(needle, self._payloads_start, self._end)
        while position >= 0:
            low, high = 0, self._count - 1  # `bisect` takes a key only from Python 3.10.
            while low < high:
                middle = (low + high) // 2
                if self._payload_end(middle) > position:
                    high = middle
                else:
                    low = middle + 1
            yield self._event(low)
            position = self.data.find(needle, max(self._payload_end(low), position + 1), self._end)

    def _event(self, index: int) -> Event:
        try:
            kind = Kind(self.data[_KINDS_START + index : _KINDS_START + index + 1])
            issuer, block, time, _ = self._row(index)
        except (ValueError, struct.error):
            raise self._damaged() from None
        if time > LAST_SECOND:
            raise self._damaged()
        payload = self.data[self._payload_end(index - 1) : self._payload_end(index)]
        return Event(kind, issuer, block, time, payload)

    def _payload_end(self, index: int) -> int:
        return self._payloads_start + (self._row(index)[3] if index >= 0 else 0)

    def _row(self, index: int) -> tuple[bytes, int, int, int]:
        return _ROW.unpack_from(self.data, self._rows_start + index * _ROW.size)

    def _damaged(self) -> TrustError:
        return TrustError(
            f"{self._name} is a damaged snapshot. Get it again, or delete it and run "
            "diploma-verify sync."
        )
