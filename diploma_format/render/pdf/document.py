"""Assembling a diploma's file from the stationery, the text and the record."""

from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache, partial
from hashlib import sha256
from math import hypot
from typing import NamedTuple

from diploma_format.record import Record
from diploma_format.render.colours import Colour
from diploma_format.render.geometry import Area
from diploma_format.render.pdf import archival, attachment
from diploma_format.render.pdf.background import Background
from diploma_format.render.pdf.fonts import EmbeddedFont
from diploma_format.render.pdf.objects import (
    Body,
    date_string,
    quick_stream,
    references,
    small_stream,
    text_stream,
    text_string,
)
from diploma_format.render.pdf.pictures import Picture
from diploma_format.render.pdf.qr import PlacedSymbol
from diploma_format.render.pdf.structure import ARTIFACT, Structure
from diploma_format.render.text.fitting import Line

_ZOOM = b"%.6f 0 0 %.6f 0 0 cm\n"
_TEXT = b"BT %.3f %.3f %.3f rg /F%d %.2f Tf %.2f %.2f Td %b Tj ET\n"
_PICTURE = b"q %b%.2f 0 0 %.2f %.2f %.2f cm /P%d Do Q\n"
_STAMP = (
    b"/Faint gs BT 0.8 0.2 0.2 rg /Stamp %.2f Tf %.4f %.4f %.4f %.4f %.2f %.2f Tm "
    b"%.2f %.2f Td %b Tj ET\n"
)
_PAGE = (
    b"<</Type/Page/Parent %d 0 R/MediaBox[0 0 %.2f %.2f]/Contents %d 0 R/Tabs/S%b/Resources<<"
    b"/XObject<<%b>>/Font<<%b>>/ExtGState<</Faint<</ca 0.25>>/Tint<</BM/Multiply>>>>>>>>"
)
_CATALOG = b"<</Type/Catalog/Pages %d 0 R/ViewerPreferences<</DisplayDocTitle true>>%b>>"
_ATTACHED = b"/Names<</EmbeddedFiles<</Names[(%b) %d 0 R]>>>>/AF[%d 0 R]"
_STAMP_SHARE = 0.72  # Of the page's diagonal.


class Scope(IntEnum):
    """Who shares a piece of text. Each scope has its own font, so shared fonts are built once."""

    COHORT = 1
    AWARD = 2
    STUDENT = 3
    SERIAL = 4  # A student's own, but written in an alphabet that all share.


class PlacedLine(NamedTuple):
    """A line and the left end of its baseline."""

    line: Line
    x: float
    y: float
    colour: Colour
    scope: Scope
    tag: bytes = b"P"
    """The kind of paragraph that it begins. Empty if it continues one."""

    def operators(self, font: EmbeddedFont, number: int) -> bytes:
        """Shows the line in the font that the resources call `/F` and that number."""
        place = (number, self.line.size, self.x, self.y)
        return _TEXT % (*self.colour, *place, font.string(self.line))


class Page(NamedTuple):
    text: Sequence[PlacedLine]
    code: PlacedSymbol | None = None


class Stationery(NamedTuple):
    """What lies under the text. All but the background is enlarged by `zoom`, as the text is."""

    size: tuple[float, float]
    zoom: float
    background: Background | None
    artwork: Background  # Read after the background, so that its body holds both.
    pictures: Sequence[tuple[Picture, Area]]
    dark: bool
    serial_alphabet: Line
    language: str
    code_description: str
    names_the_school: bool
    """Whether only the background or logo says which school this is."""
    conforms: bool
    """Whether the files may claim to be PDF/A-3u and PDF/UA-1."""


class DocumentWriter:
    """Writes files that share their stationery. No file depends on those written before it."""

    def __init__(self, stationery: Stationery) -> None:
        self._size = width, height = stationery.size
        self._zoom = zoom = stationery.zoom
        self._media_box = (width * zoom, height * zoom)
        self._prefix = body = stationery.artwork.body.copy()
        self._operators = self._forms = self._page_entries = self._catalog_entries = b""
        if own := stationery.background:
            self._page_entries, self._catalog_entries = own.page_entries, own.catalog_entries
            self._forms += b"/Background %d 0 R" % own.form
            self._operators += b"/Background Do\n" + _ZOOM % (zoom, zoom)
        self._forms += b"/Artwork %d 0 R" % stationery.artwork.form
        self._operators += b"/Artwork Do\n"
        for index, (picture, (left, bottom, *size)) in enumerate(stationery.pictures):
            # Multiplying lets a tinted page show through white; on a dark one it would hide all.
            blend = b"/Tint gs " if picture.on_white and not stationery.dark else b""
            self._forms += b"/P%d %d 0 R" % (index, picture.add_to(body))
            self._operators += _PICTURE % (blend, *size, left, bottom, index)
        self._serial_font = EmbeddedFont([stationery.serial_alphabet], small_stream)
        self._serial_resource = b"/F%d %d 0 R" % (Scope.SERIAL, self._serial_font.add_to(body))
        self._catalog_entries += archival.output_intent(body)
        self._catalog_entries += b"/Lang" + text_string(stationery.language)
        self._stationery = stationery
        self._shared_font = lru_cache(maxsize=256)(partial(EmbeddedFont, stream=small_stream))

    def diploma(self, record: Record, title: str, pages: Sequence[Page]) -> bytes:
        """The file of these pages. Only the first has the stationery."""
        body = self._prefix.copy()
        tree, entries = self._add_pages(body, pages, record.issuer_name)
        file = body.add(attachment.file_specification(body.add(attachment.record_stream(record))))
        entries += _ATTACHED % (attachment.NAME, file, file)
        return self._finish(body, tree, entries, title, record)

    def specimen(self, school: str, title: str, pages: Sequence[Page], stamp: Line) -> bytes:
        """The pages with `stamp` along the first one's diagonal, and no record."""
        body = self._prefix.copy()
        font = self._shared_font((stamp,))
        width, height = self._size
        diagonal = hypot(width, height)
        cos, sin, length = width / diagonal, height / diagonal, diagonal * _STAMP_SHARE
        size = stamp.size * length / stamp.width
        matrix = (cos, sin, -sin, cos, width / 2, height / 2)
        operators = _STAMP % (size, *matrix, -length / 2, -size / 3, font.string(stamp))
        over = b"/Stamp %d 0 R" % font.add_to(body), ARTIFACT % operators
        return self._finish(body, *self._add_pages(body, pages, school, *over), title, None)

    def _add_fonts(
        self, body: Body, pages: Sequence[Page]
    ) -> tuple[dict[Scope, EmbeddedFont], bytes]:
        """Add the fonts. Returns them, and their entries among a page's resources."""
        lines: dict[Scope, list[Line]] = {}
        for page in pages:
            for placed in page.text:
                lines.setdefault(placed.scope, []).append(placed.line)
        lines.pop(Scope.SERIAL, None)
        fonts, resources = {Scope.SERIAL: self._serial_font}, self._serial_resource
        for scope, its_lines in sorted(lines.items()):  # What more files share comes first.
            if scope is Scope.STUDENT:
                fonts[scope] = EmbeddedFont(its_lines, quick_stream)
            else:
                fonts[scope] = self._shared_font(tuple(its_lines))
            resources += b"/F%d %d 0 R" % (scope, fonts[scope].add_to(body))
        return fonts, resources

    def _add_pages(
        self,
        body: Body,
        pages: Sequence[Page],
        school: str,
        stamp_font: bytes = b"",
        stamp: bytes = b"",
    ) -> tuple[int, bytes]:
        """Add the pages. Returns their tree's number, and the catalog's entries for their tags."""
        (fonts, resources), structure = self._add_fonts(body, pages), Structure(len(pages))
        zoom, parts = self._zoom, []
        for index, page in enumerate(pages):
            operators = [_ZOOM % (zoom, zoom) if index else self._backdrop(structure, school)]
            entries = self._page_entries + b"/StructParents %d" % index
            forms = b"" if index else self._forms
            for one in page.text:
                if one.tag:
                    structure.begin(index, one.tag)
                operators.append(structure.mark(one.operators(fonts[one.scope], one.scope)))
            if page.code:
                shown, links = self._add_code(body, structure, index, page.code)
                operators.append(shown)
                forms += b"/Code %d 0 R" % body.add(page.code.symbol.image)
                entries += b"/Annots[%b]" % references(links)
            contents = body.add(text_stream(b"".join(operators) + (b"" if index else stamp)))
            parts.append((contents, entries, forms, resources + stamp_font))
        parent = body.next_number + len(parts)
        kids = [body.add(_PAGE % (parent, *self._media_box, *one)) for one in parts]
        tree = body.add(b"<</Type/Pages/Count %d/Kids[%b]>>" % (len(kids), references(kids)))
        return tree, structure.add_to(body, kids)

    def _backdrop(self, structure: Structure, school: str) -> bytes:
        if not self._stationery.names_the_school:
            return ARTIFACT % self._operators
        structure.begin(0, b"Figure", school)
        return structure.mark(self._operators)

    def _add_code(
        self, body: Body, structure: Structure, page: int, code: PlacedSymbol
    ) -> tuple[bytes, list[int]]:
        """Add the code's links. Returns the operators that show it, and the links' numbers."""
        description, links = self._stationery.code_description, []
        structure.begin(page, b"Figure", f"QR: {description}")
        operators = structure.mark(code.operators())
        structure.begin(page, b"Link", description)
        for area in code.clickable:
            entries = structure.annotate(body.next_number) + b"/Contents" + text_string(description)
            links.append(body.add(code.annotation(area.scaled(self._zoom), entries)))
        return operators, links

    def _finish(
        self, body: Body, pages: int, entries: bytes, title: str, record: Record | None
    ) -> bytes:
        origin = (record.issuer_name, record.created_at) if record else None
        metadata = body.add(archival.metadata(title, origin, conforms=self._stationery.conforms))
        entries += b"/Metadata %d 0 R" % metadata
        catalog = body.add(_CATALOG % (pages, self._catalog_entries + entries))
        info = b"/Title" + text_string(title)
        if origin:
            info += b"/Author%b/CreationDate%b" % (text_string(origin[0]), date_string(origin[1]))
        described = body.add(b"<<%b>>" % info)
        file_id = sha256((record.id if record else title).encode()).hexdigest()[:32].encode()
        return body.to_file(
            b"/Root %d 0 R/Info %d 0 R/ID[<%b><%b>]" % (catalog, described, file_id, file_id)
        )
