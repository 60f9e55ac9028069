"""What a code says, its bytes, and its leaf."""

from __future__ import annotations

import re
import struct
from collections.abc import Container, Iterable
from datetime import date, datetime, timedelta, timezone
from hashlib import sha256
from typing import Any, NamedTuple

from diploma_format.code import details, links, tree
from diploma_format.code.details import Branch, Detail
from diploma_format.code.encoding import (
    NODE_BYTES,
    SALT_BYTES,
    Reader,
    damaged,
    number,
    tagged,
    text,
)
from diploma_format.errors import FormatError, NewerFormat, NotACode
from diploma_format.record import ID_ALPHABET, MAX_CHAIN_ID, Record, grouped_id, iso_time
from diploma_format.translation import _

_MAGIC, _VERSION = 0xD1, 1
_HEAD = struct.Struct(">BBH")  # Magic, version, the length of the whole code.
_HINT_BYTES, _ADDRESS_BYTES = 4, 20
_ID_BYTES, _ID_LETTERS = 13, 20
_ID = "-".join([f"[{ID_ALPHABET}]{{5}}"] * 4)
_AS_BASE_32 = str.maketrans(ID_ALPHABET, "0123456789abcdefghijklmnopqrstuv", "-")
_MAX_DETAILS = 0xFFFF
_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
_LAST_SECOND = 253_402_300_799  # The end of the year 9999.
_LAST_DAY = date.max.toordinal()


class Code(NamedTuple):
    """What a code says of an award. Only a verdict tells whether it is true."""

    registry_hint: bytes
    chain_id: int
    issuer_address: str
    salt: bytes
    id: str
    created_at: datetime
    awarded_on: date
    expires_on: date | None
    recipient_name: str
    qualification: str
    detail_count: int
    detail_tree: Branch | None
    proof: tuple[bytes, ...] = ()

    @classmethod
    def of(cls, record: Record, proof: Iterable[bytes] = ()) -> Code:
        """The record's code, with every detail shown. Raises `FormatError` if it can have none."""
        if not re.fullmatch(_ID, record.id):
            raise FormatError("A code needs an id as `Record.new` makes it.")
        if record.created_at < _EPOCH:
            raise FormatError("A code needs a record that was made in 1970 or later.")
        nonce = bytes.fromhex(record.nonce)
        salted = [
            Detail(_salt(nonce, index), key, value)
            for index, (key, value) in enumerate(record.details.items(), 1)
        ]
        return cls(
            registry_hint=_hint(record.registry),
            chain_id=record.chain_id,
            issuer_address=record.issuer_address.lower(),
            salt=_salt(nonce, 0),
            id=record.id,
            created_at=record.created_at,
            awarded_on=record.awarded_on,
            expires_on=record.expires_on,
            recipient_name=record.recipient_name,
            qualification=record.qualification,
            detail_count=len(salted),
            detail_tree=details.build(salted) if salted else None,
            proof=tuple(proof),
        )

    @classmethod
    def read(cls, link: str) -> Code:
        """Read a link, or its digits alone. Raises `NotACode` or `NewerFormat`."""
        digits = links.digits_in(link)
        magic, version, length = _HEAD.unpack_from(links.from_digits(digits))
        if magic != _MAGIC or not version:
            raise NotACode(_("These digits are not a diploma's code."))
        if version > _VERSION:
            raise NewerFormat(
                _(
                    "This code is in format diploma-code/{version}, which is newer than this "
                    "verifier. Get a newer verifier.",
                    version=version,
                )
            )
        if length > links.MAX_BYTES:
            raise damaged("it is too long")
        reader = Reader(links.from_digits(digits, length)[_HEAD.size :])
        code = cls(
            registry_hint=reader.take(_HINT_BYTES),
            chain_id=reader.number(1, MAX_CHAIN_ID),
            issuer_address="0x" + reader.take(_ADDRESS_BYTES).hex(),
            salt=reader.take(SALT_BYTES),
            id=_unpacked_id(reader.take(_ID_BYTES)),
            created_at=_EPOCH + timedelta(seconds=reader.number(0, _LAST_SECOND)),
            awarded_on=date.fromordinal(reader.number(1, _LAST_DAY)),
            expires_on=date.fromordinal(day) if (day := reader.number(0, _LAST_DAY)) else None,
            recipient_name=reader.text(least=1),
            qualification=reader.text(least=1),
            detail_count=(count := reader.number(0, _MAX_DETAILS)),
            detail_tree=details.read(reader, count) if count else None,
            proof=tuple(
                reader.take(NODE_BYTES) for _ in range(reader.number(0, tree.MAX_PROOF_NODES))
            ),
        )
        reader.finish()
        if len(code.details) != len(code._shown()):
            raise damaged("it shows two details with one key")
        return code

    @property
    def details(self) -> dict[str, str]:
        """The details that it shows."""
        return {detail.key: detail.value for detail in self._shown()}

    @property
    def hidden_details(self) -> int:
        """How many further details the diploma has."""
        return self.detail_count - len(self._shown())

    def showing(self, keys: Container[str]) -> Code:
        """The same code, with only these of its details shown."""
        branch = self.detail_tree
        return self._replace(detail_tree=branch and details.showing(branch, keys))

    def hints_at(self, registry: str) -> bool:
        return self.registry_hint == _hint(registry)

    def leaf(self, registry: str) -> bytes:
        """The registry entry by which this code is revoked, whichever details it shows."""
        top = details.hash_of(self.detail_tree) if self.detail_tree else b""
        return tagged(b"leaf", bytes.fromhex(registry[2:]), self._body(), top)

    def root(self, registry: str) -> bytes:
        """The registry entry that must exist for this code to have been issued."""
        return tree.root_from(self.leaf(registry), self.proof)

    @property
    def size(self) -> int:
        """Its length in bytes."""
        return _HEAD.size + len(self._after_head())

    def to_bytes(self) -> bytes:
        rest = self._after_head()
        if (size := _HEAD.size + len(rest)) > links.MAX_BYTES:
            raise FormatError(_("This is too much text for one link. Show fewer details."))
        return _HEAD.pack(_MAGIC, _VERSION, size) + rest

    def link(self, page: str = "") -> str:
        """The link that opens this code in a checking page, or with no page its digits alone."""
        return links.link_to(self.to_bytes(), page)

    def public_fields(self) -> dict[str, Any]:
        """What it says, under the keys that a record has. The salts are left out."""
        expiry = {"expires_on": self.expires_on.isoformat()} if self.expires_on else {}
        return {
            "id": self.id,
            "created_at": iso_time(self.created_at),
            "chain_id": self.chain_id,
            "issuer": {"address": self.issuer_address},
            "recipient": {"name": self.recipient_name},
            "qualification": self.qualification,
            "awarded_on": self.awarded_on.isoformat(),
            **expiry,
            "details": self.details,
            "hidden_details": self.hidden_details,
        }

    def _shown(self) -> list[Detail]:
        return list(details.shown(self.detail_tree)) if self.detail_tree else []

    def _after_head(self) -> bytes:
        branch = details.written(self.detail_tree) if self.detail_tree else b""
        proof = number(len(self.proof)) + b"".join(self.proof)
        return self.registry_hint + self._body() + branch + proof

    def _body(self) -> bytes:
        return b"".join(
            [
                number(self.chain_id),
                bytes.fromhex(self.issuer_address[2:]),
                self.salt,
                _packed_id(self.id),
                number(int(self.created_at.timestamp())),
                number(self.awarded_on.toordinal()),
                number(self.expires_on.toordinal() if self.expires_on else 0),
                text(self.recipient_name),
                text(self.qualification),
                number(self.detail_count),
            ]
        )

    def __repr__(self) -> str:
        # Keeps the salts and the student's name out of logs and tracebacks.
        return f"Code(id={self.id!r})"


def _hint(registry: str) -> bytes:
    return sha256(bytes.fromhex(registry[2:])).digest()[:_HINT_BYTES]


def _salt(nonce: bytes, index: int) -> bytes:
    return tagged(b"salt", nonce, number(index))[:SALT_BYTES]


def _packed_id(diploma_id: str) -> bytes:
    return int(diploma_id.translate(_AS_BASE_32), 32).to_bytes(_ID_BYTES, "big")


def _unpacked_id(packed: bytes) -> str:
    value = int.from_bytes(packed, "big")
    if value >> 5 * _ID_LETTERS:
        raise damaged("its id is too large")
    return grouped_id(value >> 5 * place & 31 for place in reversed(range(_ID_LETTERS)))
