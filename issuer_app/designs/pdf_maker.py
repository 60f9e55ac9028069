"""From a school's rows to files."""

import re
from collections.abc import Mapping
from datetime import date
from functools import lru_cache
from itertools import takewhile
from threading import Lock
from typing import NamedTuple, Protocol

from diploma_format import Record
from issuer_app.designs.bundles import Bundle
from issuer_app.rosters.rows import Problem, Row

_FONTS = Lock()  # Makers share font objects, which are not thread-safe.
_EMAIL = re.compile(r"[^\s@]@[^\s@]+\.\w")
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

    Files come with a fresh nonce and no proof line yet. Text that cannot be shown raises
    `RenderError`.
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

    def render(self, diploma_id: str, award: Award) -> bytes:
        record = self._record(award, self.shown(award))._replace(id=diploma_id)
        with _FONTS:
            return self._renderer.render(record)

    def stationery(self, award: Award) -> bytes:
        """The bytes with which all diplomas like this one start. They hold no student's data."""
        return self._stationery(tuple(self.shown(award)))

    def attest(self, diploma_id: str, award: Award, pdf: bytes) -> bytes:
        """Attest a finished PDF. The record gets no details, as the pages may not show them."""
        from diploma_format.render import attest

        return attest(pdf, self._record(award, {})._replace(id=diploma_id))

    def specimen(self, award: Award) -> bytes:
        with _FONTS:
            return self._renderer.specimen(self._record(award, self.shown(award)))

    def shown(self, award: Award) -> dict[str, str]:
        """The fields to print. The file goes to employers, so e-mail addresses are left out."""
        fields = {key: value for key, value in award.fields.items() if not _EMAIL.search(value)}
        return self._design.details(fields)

    def problems(self, row: Row) -> list[Problem]:
        """The cells of `row` that hold a character which cannot be printed."""
        from diploma_format.render import RenderError

        found = []
        cells = [("name", row.name), ("qualification", row.qualification), *self.shown(row).items()]
        for column, text in cells:
            if not self._printable.issuperset(text):
                try:
                    with _FONTS:
                        self._renderer.check(text)
                    self._printable.update(text)
                except RenderError as error:
                    found.append(Problem(row.line, column, str(error)))
        return found

    def _shared_start(self, labels: tuple[str, ...]) -> bytes:
        blanks = [Row(0, text, "", text, date(2000, 1, 1)) for text in ("I", "Wavy text")]
        records = [self._record(blank, dict.fromkeys(labels, blank.name)) for blank in blanks]
        with _FONTS:
            one, other = (self._renderer.render(r).split(_OBJECT_END) for r in records)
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
        )
