"""From a school's rows to files."""

import os
import re
from collections.abc import Mapping, Sequence
from datetime import date
from functools import lru_cache
from itertools import takewhile
from threading import Lock
from typing import TYPE_CHECKING, NamedTuple, Protocol

from diploma_format import Record
from diploma_format.code import Code
from issuer_app.designs import links
from issuer_app.designs.bundles import Bundle
from issuer_app.rosters.rows import EXPIRY, Problem, Row, expiry_in

if TYPE_CHECKING:
    from diploma_format import render

Spot = Sequence[float] | None
"""Where a code goes on an own PDF, as `render.Spot` has it. None adds a page."""

_FONTS = Lock()  # Makers share font objects, which are not thread-safe.
_EMAIL = re.compile(r"[^\s@]@([\w-]+\.)+[^\W\d_]{2,}(?![\w-]|\.\w)")
_OBJECT_END = b"\nendobj\n"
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


class PdfMaker:
    """Makes one school's diplomas in one design.

    Files have no proof line yet. Text that cannot be shown raises `RenderError`.
    """

    def __init__(self, setup: MakerSetup) -> None:
        from diploma_format.render import Renderer

        with _FONTS:
            self._setup, self._design = setup, Bundle.unpack(setup.packed_design).load()
            self._renderer = Renderer(self._design, development=setup.development)
        self._printable: set[str] = set()
        self._stationery = lru_cache(maxsize=64)(self._shared_start)

    @staticmethod
    @lru_cache(maxsize=4)
    def kept(setup: MakerSetup) -> "PdfMaker":
        """A maker that is reused for the same setup, since the first diploma costs the most."""
        return PdfMaker(setup)

    @property
    def has_code(self) -> bool:
        return self._design.has_code

    def record(self, diploma_id: str, award: Award, *, attested: bool = False) -> Record:
        """A record with a fresh nonce. An own PDF's has no details, which it may not show."""
        return self._record(award, {} if attested else self.shown(award))._replace(id=diploma_id)

    def render(self, record: Record, link: str | None) -> bytes:
        with _FONTS:
            return self._renderer.render(record, link)

    def stationery(self, record: Record, link: str | None) -> bytes:
        """The bytes with which all diplomas like this one start. They hold no student's data."""
        page = link and link.rpartition("#")[0]
        return self._stationery(tuple(record.details), bool(record.expires_on), page)

    def attest(self, record: Record, link: str | None, pdf: bytes, spot: Spot) -> bytes:
        from diploma_format import render

        if link is None:
            return render.attest(pdf, record)
        with _FONTS:
            return self._renderer.attest(pdf, record, link, as_spot(spot))

    def specimen(self, award: Award, page: str | None) -> bytes:
        """A marked preview. Its code, if it has a `page` to lead to, was never issued."""
        record = self._record(award, self.shown(award))
        link = sample_link(record, page) if self.has_code else None
        with _FONTS:
            return self._renderer.specimen(record, link)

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

    def problems(self, row: Row) -> list[Problem]:
        """The cells of `row` that cannot be printed, or that the design needs and it lacks."""
        from diploma_format.render import RenderError
        from diploma_format.render.settings import column_key

        shown, found = self.shown(row), []
        if named := self._design.settings.named_columns:
            cause = "The design prints this, and the row does not have it."
            held = set(map(column_key, shown))
            found += [Problem(row.line, key, cause, "") for key in named if key not in held]
        cells = [("name", row.name), ("qualification", row.qualification), *shown.items()]
        for column, text in cells:
            if not self._printable.issuperset(text):
                try:
                    with _FONTS:
                        self._renderer.check(text)
                    self._printable.update(text)
                except RenderError as error:
                    found.append(Problem(row.line, column, str(error), text))
        return found

    def _shared_start(self, labels: tuple[str, ...], expires: bool, page: str | None) -> bytes:
        fields = {EXPIRY: "2000-01-01"} if expires else {}
        blanks = [Row(0, text, "", text, date(2000, 1, 1), fields) for text in ("I", "Wavy text")]
        records = [self._record(blank, dict.fromkeys(labels, blank.name)) for blank in blanks]
        one, other = (self.render(r, sample_link(r, page)).split(_OBJECT_END) for r in records)
        shared = takewhile(lambda pair: pair[0] == pair[1], zip(one, other, strict=False))
        return b"".join(part + _OBJECT_END for part, _ in shared)

    def _record(self, award: Award, details: Mapping[str, str]) -> Record:
        return Record.new(
            chain_id=self._setup.registry[0],
            registry=self._setup.registry[1],
            issuer_address=self._setup.address,
            issuer_name=self._setup.school_name,
            recipient_name=award.name,
            qualification=award.qualification,
            awarded_on=award.awarded_on,
            details=details,
            expires_on=expiry_in(award.fields),
        )


def sample_link(record: Record, page: str | None) -> str | None:
    """A link as large as a real one would be, which no registry knows."""
    proof = [os.urandom(20) for _ in range(8)]
    return None if page is None else links.printed(Code.of(record, proof), page)


def as_spot(spot: Spot) -> "render.Spot | None":
    from diploma_format import render

    return render.Spot(spot[0], spot[1], int(spot[2])) if spot else None


def holds_address(text: str) -> bool:
    return "@" in text and bool(_EMAIL.search(text))
