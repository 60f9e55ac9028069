"""The outcome of checking one file or code."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import datetime
from enum import Enum
from typing import TYPE_CHECKING, Any, NamedTuple

from diploma_format import Record
from diploma_format.record import iso_time
from verifier.facts import AsOf, Issuer

if TYPE_CHECKING:
    from diploma_format.code import Code


class Verdict(str, Enum):
    VALID = "valid"
    REVOKED = "revoked"
    NOT_REGISTERED = "not_registered"
    ALTERED = "altered"
    ISSUER_MISMATCH = "issuer_mismatch"
    UNTRUSTED_REGISTRY = "untrusted_registry"
    NOT_A_DIPLOMA = "not_a_diploma"
    UNDETERMINED = "undetermined"
    EXPIRED = "expired"

    def __str__(self) -> str:
        return self.value


class Result(NamedTuple):
    """The answer for one file or code. Unless it is valid, nobody vouches for `record`."""

    verdict: Verdict
    message: str
    file: str | None = None
    digest: str | None = None
    record: Record | Code | None = None
    issuer: Issuer | None = None
    as_of: AsOf | None = None
    issued_at: datetime | None = None
    revoked_at: datetime | None = None
    notes: tuple[str, ...] = ()
    original: Result | None = None  # For an altered file: the result of the file that was issued.
    registry: str | None = None
    of_code: bool = False  # Whether this judges a code, whose leaf is then the `digest`.
    codes: tuple[Result, ...] = ()  # For a file that was not issued: those of the codes in it.

    @property
    def code(self) -> Result | None:
        """The result of the code in a file that was not issued. Of several, one not valid leads."""
        return self.codes[0] if self.codes else None

    def to_json(self) -> dict[str, Any]:
        fields = self.record and self.record.public_fields()
        if fields and self.of_code:
            fields["registry"] = self.registry
            fields["issuer"]["name"] = self.issuer and self.issuer.name
        valid = self.verdict is Verdict.VALID
        return {
            "file": self.file,
            "verdict": self.verdict.value,
            "message": self.message,
            "digest": self.digest,
            "issuer": self.issuer and self.issuer._asdict(),
            "as_of": self.as_of and {"block": self.as_of.block, "time": iso_time(self.as_of.time)},
            "issued_at": self.issued_at and iso_time(self.issued_at),
            "revoked_at": self.revoked_at and iso_time(self.revoked_at),
            "diploma": fields if valid else None,
            "claims": None if valid else fields,
            "notes": list(self.notes),
            "original": self.original and self.original.to_json(),
            "code": self.code and self.code.to_json(),
            "further_codes": [one.to_json() for one in self.codes[1:]],
        }


def exit_code(verdicts: Iterable[Verdict]) -> int:
    """1 if any file is not valid; else 3 if any is undetermined; else 0."""
    others = set(verdicts) - {Verdict.VALID}
    if others - {Verdict.UNDETERMINED}:
        return 1
    return 3 if others else 0
