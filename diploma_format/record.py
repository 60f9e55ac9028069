"""The record: the machine-readable line inside every diploma."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime, timezone
from functools import lru_cache
from typing import Any, NamedTuple

from diploma_format.errors import NewerFormat, NotADiploma
from diploma_format.translation import _

FORMAT = "diploma/1"
ATTACHMENT_NAME = "diploma.json"
RECORD_START = b'{"format":"diploma/'
MAX_RECORD_BYTES = 65_536
MAX_CHAIN_ID = 2**53 - 1  # The largest integer that every JSON reader keeps exactly.
ID_ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"  # No I, L, O or U: ids get read aloud.

_LETTERS = ID_ALPHABET.encode() * 8
_SECOND_FORMAT = "diploma/2"
_VERSION = re.escape(RECORD_START) + rb'([1-9][0-9]{0,5})"'
_ADDRESS = "0x[0-9a-fA-F]{40}"
_DATE = "[0-9]{4}-[0-9]{2}-[0-9]{2}"


class Record(NamedTuple):
    """What a diploma says of itself. Only a verdict tells whether it is true."""

    id: str
    nonce: str
    created_at: datetime
    chain_id: int
    registry: str
    issuer_address: str
    issuer_name: str
    recipient_name: str
    qualification: str
    awarded_on: date
    details: Mapping[str, str]
    expires_on: date | None = None
    sealed: bool = False
    """Whether its file has a PAdES seal, and so holds its proof in a slot and not a line."""

    @classmethod
    def new(
        cls,
        *,
        chain_id: int,
        registry: str,
        issuer_address: str,
        issuer_name: str,
        recipient_name: str,
        qualification: str,
        awarded_on: date,
        details: Mapping[str, str] | None = None,
        expires_on: date | None = None,
    ) -> Record:
        """Make a record with a fresh id and nonce, created now."""
        import secrets  # Kept out of the verifier's start-up.

        return cls(
            id=new_id(),
            nonce=secrets.token_hex(32),
            created_at=datetime.now(timezone.utc).replace(microsecond=0),
            chain_id=chain_id,
            registry=registry,
            issuer_address=issuer_address,
            issuer_name=issuer_name,
            recipient_name=recipient_name,
            qualification=qualification,
            awarded_on=awarded_on,
            details=dict(details or {}),
            expires_on=expires_on,
        )

    @classmethod
    def from_line(cls, line: bytes) -> Record:
        """Read a record line, given without its line feed."""
        fields = _parse(line)
        issuer, recipient = _object(fields, "issuer"), _object(fields, "recipient")
        chain_id, details = fields.get("chain_id"), _object(fields, "details")
        if type(chain_id) is not int or not 1 <= chain_id <= MAX_CHAIN_ID:
            raise _malformed("chain_id is missing or wrong")
        if not all(isinstance(value, str) for value in details.values()):
            raise _malformed("details holds something other than text")
        created_at = _text(fields, "created_at", _DATE + "T([01][0-9]|2[0-3])(:[0-5][0-9]){2}Z")
        awarded_on = _text(fields, "awarded_on", _DATE)
        second = fields["format"] != FORMAT
        sealed = second and fields.get("sealed") is True
        has_expiry = second and ("expires_on" in fields or not sealed)
        expires_on = _text(fields, "expires_on", _DATE) if has_expiry else None
        try:
            expires = date.fromisoformat(expires_on) if expires_on else None
            created = datetime.fromisoformat(created_at.replace("Z", "+00:00"))
            awarded = date.fromisoformat(awarded_on)
        except ValueError:
            raise _malformed("it holds a date that does not exist") from None
        record = cls(
            id=_text(fields, "id"),
            nonce=_text(fields, "nonce", "[0-9a-f]{64}"),
            created_at=created,
            chain_id=chain_id,
            registry=_text(fields, "registry", _ADDRESS),
            issuer_address=_text(issuer, "address", _ADDRESS),
            issuer_name=_text(issuer, "name"),
            recipient_name=_text(recipient, "name"),
            qualification=_text(fields, "qualification"),
            awarded_on=awarded,
            details=details,
            expires_on=expires,
            sealed=sealed,
        )
        if fields != record._json():
            raise _malformed("it holds a key that the format does not have")
        return record

    def to_line(self) -> bytes:
        """The record as one line of ASCII JSON, without a line feed."""
        return json.dumps(self._json(), separators=(",", ":")).encode("ascii")

    def public_fields(self) -> dict[str, Any]:
        """The record's JSON without its nonce, which must never leave the file."""
        expiry = {"expires_on": self.expires_on.isoformat()} if self.expires_on else {}
        return {
            "id": self.id,
            "created_at": iso_time(self.created_at),
            "chain_id": self.chain_id,
            "registry": self.registry,
            "issuer": {"address": self.issuer_address, "name": self.issuer_name},
            "recipient": {"name": self.recipient_name},
            "qualification": self.qualification,
            "awarded_on": self.awarded_on.isoformat(),
            **expiry,
            "details": dict(self.details),
        }

    def _json(self) -> dict[str, Any]:
        # The oldest format that can hold it, so that saved verifiers go on working.
        version = _SECOND_FORMAT if self.expires_on or self.sealed else FORMAT
        seal = {"sealed": True} if self.sealed else {}
        return {
            "format": version,
            "id": self.id,
            "nonce": self.nonce,
            **self.public_fields(),
            **seal,
        }

    def __repr__(self) -> str:
        # Keeps the nonce and the student's name out of logs and tracebacks.
        return f"Record(id={self.id!r})"


def new_id() -> str:
    """100 random bits, as `7K3M9-QXA2B-…`."""
    return grouped_id(os.urandom(20))


def grouped_id(values: Iterable[int]) -> str:
    """The id whose 20 letters have these places in the alphabet, counted round and round."""
    letters = bytes(values).translate(_LETTERS).decode()
    return f"{letters[:5]}-{letters[5:10]}-{letters[10:15]}-{letters[15:]}"


@lru_cache(maxsize=64)
def iso_time(moment: datetime) -> str:
    """The format's spelling of a time: `2026-06-25T09:30:00Z`."""
    return moment.astimezone(timezone.utc).isoformat(timespec="seconds").replace("+00:00", "Z")


def _parse(line: bytes) -> dict[str, Any]:
    version = re.match(_VERSION, line)
    if version is None:
        raise _malformed("it names no format version")
    if version[1] not in (b"1", b"2"):
        raise NewerFormat(
            _(
                "This file is in format diploma/{version}, which is newer than this verifier. "
                "Get a newer verifier.",
                version=version[1].decode(),
            )
        )
    if len(line) > MAX_RECORD_BYTES:
        raise _malformed(f"it is longer than {MAX_RECORD_BYTES:,} bytes")
    try:
        fields: dict[str, Any] = _DECODER.decode(line.decode("ascii"))
        if b"\\ud" in line.lower():
            json.dumps(fields, ensure_ascii=False).encode()  # Refuses half a surrogate pair.
    except (ValueError, RecursionError):
        raise _malformed("it is not one line of ASCII JSON with distinct keys") from None
    return fields


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    # Readers differ on which of two equal keys counts, so a record could say two things.
    fields = dict(pairs)
    if len(fields) != len(pairs):
        raise ValueError("repeated key")
    return fields


_DECODER = json.JSONDecoder(object_pairs_hook=_without_repeats)


def _object(fields: dict[str, Any], key: str) -> dict[str, Any]:
    value = fields.get(key)
    if not isinstance(value, dict):
        raise _malformed(f"{key} is missing or wrong")
    return value


def _text(fields: dict[str, Any], key: str, pattern: str | None = None) -> str:
    value = fields.get(key)
    if not isinstance(value, str) or not value or (pattern and not re.fullmatch(pattern, value)):
        raise _malformed(f"{key} is missing or wrong")
    return value


def _malformed(cause: str) -> NotADiploma:
    return NotADiploma(_("The diploma record in this file is malformed: {cause}.", cause=cause))
