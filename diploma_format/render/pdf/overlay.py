"""Adding our drawing to another's PDF: on one of its pages, or on a page after them."""

from typing import NamedTuple

from pypdf import PageObject, PdfReader
from pypdf.generic import DictionaryObject, IndirectObject

from diploma_format.render.errors import NoRoom, RenderError
from diploma_format.render.geometry import MILLIMETRE, Area
from diploma_format.render.pdf import reading
from diploma_format.render.pdf.archival import srgb_profile
from diploma_format.render.pdf.document import Page
from diploma_format.render.pdf.fonts import EmbeddedFont
from diploma_format.render.pdf.objects import plain_stream, references, small_stream
from diploma_format.render.pdf.reading import entry, listed, spell
from diploma_format.render.pdf.update import Changes
from diploma_format.render.pdf.viewing import Matrix, view_of

_UPRIGHT: Matrix = (1, 0, 0, 1, 0, 0)
_NAME = b"/DiplomaCode"
_FORM = (
    b"/Type/XObject/Subtype/Form/BBox[0 0 %.2f %.2f]/Resources<</XObject<<%b>>/Font<</F1 %d 0 R>>"
    b"/ColorSpace<</DefaultRGB[/ICCBased %d 0 R]>>>>"  # PDF/A allows it under any output intent.
)
# It spells out all that it could otherwise inherit from the other pages.
_NEW_PAGE = (
    b"<</Type/Page/Parent %b/MediaBox[0 0 %.2f %.2f]/CropBox[0 0 %.2f %.2f]/Rotate 0"
    b"/Contents %d 0 R/Annots[%b]/Resources<</XObject<<%b %d 0 R>>>>>>"
)


class Spot(NamedTuple):
    """A place on a page, in millimetres from its left and top edges as a viewer shows it.

    A negative distance is from the opposite edge. Pages count from 1.
    """

    left: float
    top: float
    page: int = 1


class Overlay(NamedTuple):
    """What is added to a school's own PDF: at `spot`, or without one as a last page."""

    drawing: Page
    size: tuple[float, float]
    spot: Spot | None = None

    def add_to(self, changes: Changes, reader: PdfReader) -> None:
        if self.spot is None:
            self._append(changes, reader)
        else:
            self._stamp(changes, *located(reader, self.spot, self.size))

    def _append(self, changes: Changes, reader: PdfReader) -> None:
        tree = reader.root_object.raw_get("/Pages")
        links, form = self._links(changes, _UPRIGHT), self._form(changes)
        contents = changes.add(plain_stream(_NAME + b" Do"))
        parts = (spell(tree), *self.size, *self.size, contents, links, _NAME, form)
        kids = _spelled(tree.get_object(), "/Kids") + references([changes.add(_NEW_PAGE % parts)])
        counted = b"/Kids[%b]/Count %d" % (kids, len(reader.pages) + 1)
        _rewrite(changes, tree, tree.get_object(), counted, "/Kids", "/Count")

    def _stamp(self, changes: Changes, page: PageObject, matrix: Matrix) -> None:
        # The page's own drawing is enclosed, since it may leave the coordinates changed.
        ours = b"\nQ q %.5f %.5f %.5f %.5f %.3f %.3f cm %b Do Q" % (*matrix, _NAME)
        before, after = (references([changes.add(plain_stream(one))]) for one in (b"q\n", ours))
        resources = entry(page, "/Resources", DictionaryObject())
        forms = _entries(entry(resources, "/XObject", DictionaryObject()), _NAME.decode())
        entries = b"/Contents[%b %b%b]/Annots[%b%b]/Resources<<%b/XObject<<%b%b %d 0 R>>>>" % (
            *(before, _spelled(page, "/Contents"), after),
            *(_spelled(page, "/Annots"), self._links(changes, matrix)),
            *(_entries(resources, "/XObject"), forms, _NAME, self._form(changes)),
        )
        _rewrite(
            changes, page.indirect_reference, page, entries, "/Contents", "/Annots", "/Resources"
        )

    def _form(self, changes: Changes) -> int:
        text, code = self.drawing
        font = EmbeddedFont([one.line for one in text], small_stream)
        operators, image = b"1 1 1 rg 0 0 %.2f %.2f re f\n" % self.size, b""
        if code:
            operators += code.operators()
            image = b"/Code %d 0 R" % changes.add(code.symbol.image)
        operators += b"".join(one.operators(font, 1) for one in text)
        entries = _FORM % (*self.size, image, font.add_to(changes), changes.add(srgb_profile()))
        return changes.add(plain_stream(operators, entries))

    def _links(self, changes: Changes, matrix: Matrix) -> bytes:
        code = self.drawing.code
        links = [code.annotation(_moved(area, matrix)) for area in code.clickable] if code else []
        return references(map(changes.add, links))


def located(reader: PdfReader, spot: Spot, size: tuple[float, float]) -> tuple[PageObject, Matrix]:
    """The page, and the matrix that puts something of this size at the spot. Raises `NoRoom`."""
    if not 1 <= spot.page <= len(reader.pages):
        raise NoRoom(f"The PDF has no page {spot.page} to put the code on.")
    page = reader.pages[spot.page - 1]
    view = view_of(page)
    spare = [whole - ours for whole, ours in zip(view.size, size, strict=True)]
    left, top = (
        distance * MILLIMETRE + (room if distance < 0 else 0)
        for distance, room in zip(spot[:2], spare, strict=True)
    )
    if not (0 <= left <= spare[0] and 0 <= top <= spare[1]):
        most = " and ".join(f"{max(room, 0) // MILLIMETRE:.0f}" for room in spare)
        raise NoRoom(f"The code would run off the page. Give distances of at most {most} mm.")
    return page, view.to_page(left, spare[1] - top)


def _moved(area: Area, matrix: Matrix) -> Area:
    a, b, c, d, e, f = matrix
    corners = ((area.left, area.bottom), (area.left + area.width, area.top))
    left, right = sorted(a * x + c * y + e for x, y in corners)
    bottom, top = sorted(b * x + d * y + f for x, y in corners)
    return Area(left, bottom, right - left, top - bottom)


def _rewrite(
    changes: Changes, reference: object, old: DictionaryObject, entries: bytes, *replaced: str
) -> None:
    if not isinstance(reference, IndirectObject):
        raise RenderError(reading.DAMAGED)
    content = b"<<%b%b>>" % (_entries(old, *replaced), entries)
    changes.objects[reference.idnum, reference.generation] = content


def _entries(dictionary: DictionaryObject, *without: str) -> bytes:
    kept = DictionaryObject({key: each for key, each in dictionary.items() if key not in without})
    return spell(kept)[2:-2]


def _spelled(dictionary: DictionaryObject, key: str) -> bytes:
    return b"".join(spell(each) + b" " for each in listed(dictionary, key))
