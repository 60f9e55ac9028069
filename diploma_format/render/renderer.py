"""From a record to a PDF."""

from contextlib import suppress
from functools import cached_property

from diploma_format.record import Record
from diploma_format.render import wording
from diploma_format.render.artwork.drawing import draw_artwork
from diploma_format.render.attesting import attest
from diploma_format.render.design import Design
from diploma_format.render.errors import DesignError, RenderError
from diploma_format.render.geometry import PAPERS
from diploma_format.render.layout.code import LABEL, CodePages
from diploma_format.render.layout.page import Layout
from diploma_format.render.pdf.background import read_background
from diploma_format.render.pdf.document import DocumentWriter, Page, Stationery
from diploma_format.render.pdf.overlay import Overlay, Spot
from diploma_format.render.pdf.qr import Symbol
from diploma_format.render.settings import CodePlace


class Renderer:
    """Draws diplomas of one design. Make one per cohort: it keeps what its diplomas share.

    With `development`, each page says that it is registered on a development chain.
    """

    def __init__(self, design: Design | None = None, *, development: bool = False) -> None:
        self._design, self._development = design or Design(), development
        self._plain = _Paper(self._design, development, coded=False)
        self._code_pages = CodePages(self._design.settings, self._plain.layout.setter)

    def render(self, record: Record, link: str | None = None) -> bytes:
        """The diploma without a proof line, and with `link` as its QR code.

        The same arguments always give the same bytes. Raises `RenderError`, naming the field, if
        any text cannot be shown in full.
        """
        paper, pages = self._arrange(record, link)
        return paper.writer.diploma(record, wording.title(record), pages)

    def specimen(self, record: Record, link: str | None = None) -> bytes:
        """A preview, marked as one across the page. It holds no record, so it never verifies."""
        paper, pages = self._arrange(record, link)
        title = f"{wording.SPECIMEN}: {wording.title(record)}"
        return paper.writer.specimen(record.issuer_name, title, pages, paper.layout.stamp())

    def attest(self, pdf: bytes, record: Record, link: str, spot: Spot | None = None) -> bytes:
        """Attest a finished PDF, with `link` as a QR code at `spot`, or else on an added page."""
        symbol = Symbol.of(link)
        if spot:
            return attest(pdf, record, Overlay(self._code_pages.label(symbol), LABEL, spot))
        long, short = PAPERS[self._design.settings.paper]
        page = self._code_pages.explaining(record, symbol, (short, long))
        return attest(pdf, record, Overlay(page, (short, long)))

    def check(self, text: str) -> None:
        """Raise `Unprintable` if `text` holds a character that cannot go on a diploma."""
        self._plain.layout.setter.check(text)

    def _arrange(self, record: Record, link: str | None) -> tuple["_Paper", list[Page]]:
        """The code goes on a second page if the design says so, or if the first is too full."""
        if link is None:
            return self._plain, [self._plain.layout.place(record)]
        symbol = Symbol.of(link)
        if self._coded:
            with suppress(RenderError):
                return self._coded, [self._coded.layout.place(record, symbol)]
        first, sheet = self._plain.layout.place(record, symbol), self._plain.layout.sheet
        second = self._code_pages.explaining(record, symbol, sheet.size, sheet.zoom)
        return self._plain, [first, second]

    @cached_property
    def _coded(self) -> "_Paper | None":
        if self._design.settings.code is not CodePlace.SECOND_PAGE:
            with suppress(DesignError):
                return _Paper(self._design, self._development, coded=True)
        return None


class _Paper:
    """A design's first page, with or without room for a code. Its artwork is drawn on first use."""

    def __init__(self, design: Design, development: bool, *, coded: bool) -> None:
        self._design = design
        self.layout = Layout(design.settings, design.assets, development=development, coded=coded)

    @cached_property
    def writer(self) -> DocumentWriter:
        sheet, settings = self.layout.sheet, self._design.settings
        own = self._design.assets.background
        frame = None if own else settings.theme.artwork.frame
        artwork = draw_artwork(
            sheet.size, settings.palette, frame, (*sheet.ornaments,), (*sheet.rules,)
        )
        return DocumentWriter(
            Stationery(
                size=sheet.size,
                zoom=sheet.zoom,
                background=own,
                artwork=read_background(artwork, after=own),
                pictures=sheet.pictures,
                dark=settings.palette.is_dark,
                serial_alphabet=self.layout.setter.serial_alphabet(),
                language=settings.language or "en",
                code_description=settings.wording.check_title
                or wording.ready_wording(settings.language).check_title,
                names_the_school=not settings.show_school_name,
                conforms=not self._design.nonconformity,
            )
        )
