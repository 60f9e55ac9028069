"""From a school's rows to files."""

import os
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, date, datetime
from functools import lru_cache
from itertools import takewhile
from threading import Lock
from typing import TYPE_CHECKING, TypeVar, cast

from diploma_format import Record
from diploma_format.code import Code
from issuer_app.core import sandbox
from issuer_app.designs.bundles import Bundle
from issuer_app.designs.contents import Award, Contents, MakerSetup
from issuer_app.designs.printed_links import printed_link
from issuer_app.rosters.rows import EXPIRY, Row

if TYPE_CHECKING:
    from diploma_format import render

T = TypeVar("T")
Spot = Sequence[float] | None
"""Where a code goes on an own PDF, as `render.Spot` has it. None adds a page."""

_FONTS = Lock()  # Makers share font objects, which are not thread-safe.
_OBJECT_END = b"\nendobj\n"
_NO_ID = "00000-00000-00000-00000"
_NO_TIME = datetime(2000, 1, 1, tzinfo=UTC)


class PdfMaker:
    """Makes one school's diplomas in one design. It opens the design's files: see `call`.

    Files have no proof line yet. Text that cannot be shown raises `RenderError`.
    """

    def __init__(self, setup: MakerSetup) -> None:
        from diploma_format.render import Renderer

        with _FONTS:
            design = Bundle.unpack(setup.packed_design).load()
            self._renderer = Renderer(design, development=setup.development)
        self.nonconformity = design.nonconformity
        self._contents = Contents.kept(setup)
        self._printable: set[str] = set()
        self._stationery = lru_cache(maxsize=64)(self._for_nobody)

    @staticmethod
    @lru_cache(maxsize=4)
    def kept(setup: MakerSetup) -> "PdfMaker":
        """A maker that is reused for the same setup, since the first diploma costs the most."""
        return PdfMaker(setup)

    def render(self, record: Record, link: str | None) -> bytes:
        with _FONTS:
            return self._renderer.render(record, link)

    def stationery(self, record: Record, link: str | None, common: bool) -> tuple[bytes, int]:
        """A diploma like this one, for nobody, and how many of its first bytes they will share.

        Only with `common` does it have this one's qualification and date.
        """
        award = (record.qualification, record.awarded_on) if common else ("I", _NO_TIME.date())
        page = link and link.rpartition("#")[0]
        return self._stationery(*award, tuple(record.details), bool(record.expires_on), page)

    def attest(self, record: Record, link: str | None, pdf: bytes, spot: Spot) -> bytes:
        from diploma_format import render

        if link is None:
            return render.attest(pdf, record)
        with _FONTS:
            return self._renderer.attest(pdf, record, link, as_spot(spot))

    def specimen(self, award: Award, page: str | None) -> bytes:
        """A marked preview. Its code, if it has a `page` to lead to, was never issued."""
        record = self._contents.new_record(award, self._contents.shown(award))
        link = sample_link(record, page) if self._contents.has_code else None
        with _FONTS:
            return self._renderer.specimen(record, link)

    def unprintable(self, texts: Iterable[str]) -> dict[str, str]:
        """Those of the texts that cannot be printed, each with the cause."""
        from diploma_format.render import RenderError

        found = {}
        for text in texts:
            if not self._printable.issuperset(text):
                try:
                    with _FONTS:
                        self._renderer.check(text)
                    self._printable.update(text)
                except RenderError as error:
                    found[text] = str(error)
        return found

    def _for_nobody(
        self, title: str, day: date, labels: tuple[str, ...], expires: bool, page: str | None
    ) -> tuple[bytes, int]:
        """The same bytes each time, so that they are stored once."""
        row = Row(0, "I", "", title, day, {EXPIRY: "2000-01-01"} if expires else {})
        blank = self._contents.new_record(row, dict.fromkeys(labels, "0"))
        blank = blank._replace(id=_NO_ID, nonce="0" * 64, created_at=_NO_TIME)
        link = page if page is None else printed_link(Code.of(blank, [bytes(20)] * 8), page)
        # Its name has the commonest letters, whose outlines real files then need not repeat.
        one = self.render(blank._replace(recipient_name="AMSacdeghiklmnorstu"), link)
        other = self.render(blank, link)
        pairs = zip(one.split(_OBJECT_END), other.split(_OBJECT_END), strict=False)
        shared = takewhile(lambda pair: pair[0] == pair[1], pairs)
        return one, sum(len(part + _OBJECT_END) for part, _ in shared)


def call(setup: MakerSetup, method: Callable[..., T], *arguments: object) -> T:
    """Call a method of the setup's maker: in the sandbox, if the design has files of its own."""
    if Contents.kept(setup).has_own_files:
        return call_apart(setup, method, *arguments)
    return _on_maker(setup, method, *arguments)


def call_apart(setup: MakerSetup, method: Callable[..., T], *arguments: object) -> T:
    return cast(T, sandbox.run(_on_maker, setup, method, *arguments))


def _on_maker(setup: MakerSetup, method: Callable[..., T], *arguments: object) -> T:
    return method(PdfMaker.kept(setup), *arguments)


def sample_link(record: Record, page: str | None) -> str | None:
    """A link as large as a real one would be, which no registry knows."""
    proof = [os.urandom(20) for _ in range(8)]
    return None if page is None else printed_link(Code.of(record, proof), page)


def as_spot(spot: Spot) -> "render.Spot | None":
    from diploma_format import render

    return render.Spot(spot[0], spot[1], int(spot[2])) if spot else None
