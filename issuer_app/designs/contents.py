"""What a design puts on a diploma, as far as its settings tell. No image or font is opened."""

import re
from collections.abc import Mapping
from datetime import date
from functools import lru_cache
from typing import NamedTuple, Protocol

from diploma_format import Record
from issuer_app.designs.bundles import Bundle
from issuer_app.rosters.rows import EXPIRY, Problem, Row, expiry_in

_EMAIL = re.compile(r"[^\s@]@([\w-]+\.)+[^\W\d_]{2,}(?![\w-]|\.\w)")
_NO_ADDRESS = "0x" + "00" * 20


class Award(Protocol):
    """What a roster's row and a stored diploma have in common."""

    @property
    def name(self) -> str: ...
    @property
    def qualification(self) -> str: ...
    @property
    def awarded_on(self) -> date: ...
    @property
    def fields(self) -> Mapping[str, str]: ...


class MakerSetup(NamedTuple):
    """All that a `PdfMaker` needs, in a form that can go to another process."""

    packed_design: bytes
    school_name: str
    address: str = _NO_ADDRESS
    registry: tuple[int, str] = (1, _NO_ADDRESS)
    development: bool = False


class Contents:
    def __init__(self, setup: MakerSetup) -> None:
        from diploma_format.render import Design
        from diploma_format.render.settings import parse

        bundle = Bundle.unpack(setup.packed_design)
        self.setup, self._design = setup, Design(parse(bundle.settings))
        self.has_code, self.has_own_files = self._design.has_code, bool(bundle.assets)

    @staticmethod
    @lru_cache(maxsize=8)
    def kept(setup: MakerSetup) -> "Contents":
        return Contents(setup)

    def record(self, diploma_id: str, award: Award, *, attested: bool = False) -> Record:
        """A record with a fresh nonce. An own PDF's has no details, which it may not show."""
        return self.new_record(award, {} if attested else self.shown(award))._replace(id=diploma_id)

    def shown(self, award: Award) -> dict[str, str]:
        """The details to print. The file goes to employers, so e-mail addresses are left out."""
        fields = {key: value for key, value in award.fields.items() if not holds_address(value)}
        if expiry_in(fields):
            del fields[EXPIRY]
        return self._design.details(fields)

    def printed(self, award: Award) -> list[tuple[str, str]]:
        """The labels and values that the page shows besides name and qualification, date first."""
        settings, expiry = self._design.settings, expiry_in(award.fields)
        details = self.shown(award).items()
        return [
            (settings.wording.date_label, settings.dates(award.awarded_on)),
            *((settings.label(key), settings.spelled(value)) for key, value in details),
            *([(settings.wording.expiry_label, settings.dates(expiry))] if expiry else []),
        ]

    def texts(self, row: Row) -> list[tuple[str, str]]:
        """The row's cells that are printed, each with its column."""
        return [("name", row.name), ("qualification", row.qualification), *self.shown(row).items()]

    def lacking(self, row: Row) -> list[Problem]:
        """The cells that the design needs and the row does not have."""
        from diploma_format.render.settings import column_key

        if not (named := self._design.settings.named_columns):
            return []
        held = set(map(column_key, self.shown(row)))
        cause = "The design prints this, and the row does not have it."
        return [Problem(row.line, key, cause, "") for key in named if key not in held]

    def new_record(self, award: Award, details: Mapping[str, str]) -> Record:
        return Record.new(
            chain_id=self.setup.registry[0],
            registry=self.setup.registry[1],
            issuer_address=self.setup.address,
            issuer_name=self.setup.school_name,
            recipient_name=award.name,
            qualification=award.qualification,
            awarded_on=award.awarded_on,
            details=details,
            expires_on=expiry_in(award.fields),
        )


def holds_address(text: str) -> bool:
    return "@" in text and bool(_EMAIL.search(text))
