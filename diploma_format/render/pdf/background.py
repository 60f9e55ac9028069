"""Copying another PDF's first page into a file, to be drawn behind the text."""

import zlib
from typing import NamedTuple

from pypdf import PageObject, PdfReader
from pypdf.generic import (
    ArrayObject,
    DictionaryObject,
    IndirectObject,
    NameObject,
    NullObject,
    PdfObject,
    StreamObject,
)

from diploma_format.render.errors import RenderError
from diploma_format.render.geometry import MILLIMETRE
from diploma_format.render.pdf import reading
from diploma_format.render.pdf.objects import Body, ascii85, encoded_stream, plain_stream
from diploma_format.render.pdf.pictures import MAX_PIXELS
from diploma_format.render.pdf.reading import entry, listed, spell
from diploma_format.render.pdf.viewing import view_of

MAX_BACKGROUND_BYTES = 5_000_000  # Of what the page uses: every diploma carries a copy.
MAX_UNPACKED_BYTES = 50_000_000

_MIN_SIDE, _MAX_SIDE = 50, 5000  # Millimetres.
# Nothing under these keys is drawn: authors' names, editable originals, ways back to other pages.
LEFT_OUT = (
    "/Metadata",
    "/PieceInfo",
    "/AF",
    "/Parent",
    "/OPI",
    "/PTEX.FileName",
    "/PTEX.InfoDict",
)


class Background(NamedTuple):
    """A page as a form XObject that draws it upright at the origin, as a viewer shows it."""

    size: tuple[float, float]
    body: Body  # The start of a file, up to and including the form.
    form: int
    page_entries: bytes  # How its colours blend.
    catalog_entries: bytes  # Which of its layers are hidden.


def read_background(pdf: bytes, after: Background | None = None) -> Background:
    """The first page, in a new file or in a copy of that of `after`. Raises `RenderError`."""
    body = after.body.copy() if after else Body()
    with reading.opened(reading.from_header(pdf), strict=False) as reader:
        page = reader.pages[0]
        check_annotations(page)
        size, placement = _placement(page)
        resources, blending, layers = parts_of(reader, page)
        drawing = _drawing(page, [resources, blending, layers])

        copier = _Copier(body.next_number)
        entries = b"/Type/XObject/Subtype/Form%b/Resources%b" % (placement, copier.spell(resources))
        page_entries, catalog_entries = copier.entries(blending), copier.entries(layers)
        for reference in copier.references:  # Grows as the loop finds further objects.
            body.add(copier.spell(reference.get_object()))
    form = body.add(encoded_stream(drawing, b"/FlateDecode", entries))
    return Background(size, body, form, page_entries, catalog_entries)


def check_annotations(page: PageObject) -> None:
    for annotation in (each.get_object() for each in listed(page, "/Annots")):
        if isinstance(annotation, DictionaryObject) and (
            entry(annotation, "/Subtype") not in ("/Link", "/Popup")
        ):
            raise RenderError(
                "The page has comments, stamps or form fields, which would be lost. "
                "Flatten it, for example by printing it to a PDF."
            )


def _placement(page: PageObject) -> tuple[tuple[float, float], bytes]:
    """The size of the visible page, and the form's entries that move it to the origin."""
    view = view_of(page)
    if not all(_MIN_SIDE <= side / MILLIMETRE <= _MAX_SIDE for side in view.size):
        raise RenderError(f"Each side of the page must be from {_MIN_SIDE} to {_MAX_SIDE:,} mm.")
    entries = b"/BBox[%.4f %.4f %.4f %.4f]/Matrix[%.4f %.4f %.4f %.4f %.4f %.4f]"
    return view.size, entries % (*view.box, *view.matrix)


def parts_of(reader: PdfReader, page: PageObject) -> tuple[DictionaryObject, ...]:
    """The page's resources, and the entries that the new page and catalog must take over."""

    def only(source: DictionaryObject, key: str) -> DictionaryObject:
        return DictionaryObject({name: each for name, each in source.items() if name == key})

    resources = entry(page, "/Resources", DictionaryObject())
    return resources, only(page, "/Group"), only(reader.root_object, "/OCProperties")


def _drawing(page: PageObject, parts: list[DictionaryObject]) -> bytes:
    """The page's operators, deflated, once they and all that they use are within the limits."""
    contents = reading.contents(page)
    used = [each for each in reading.reachable(parts, LEFT_OUT) if isinstance(each, StreamObject)]
    reading.check_streams([*contents, *used], MAX_UNPACKED_BYTES)
    if any(entry(each, "/Width", 0) * entry(each, "/Height", 0) > MAX_PIXELS for each in used):
        raise RenderError(f"The page has an image of over {MAX_PIXELS // 10**6} million pixels.")
    size = sum(len(reading.stored_data(stream)) for stream in [*contents, *used])
    if size > MAX_BACKGROUND_BYTES:
        raise RenderError(
            f"The page takes {size / 10**6:.1f} MB, and every diploma would carry it. "
            f"Export it at under {MAX_BACKGROUND_BYTES // 10**6} MB."
        )
    return zlib.compress(b"\n".join(stream.get_data() for stream in contents))


class _Copier:
    """Spells objects, giving a new number to each one that they refer to."""

    def __init__(self, first_number: int) -> None:
        self._first_number = first_number
        self._numbers: dict[int, int] = {}
        self.references: list[IndirectObject] = []

    def spell(self, value: PdfObject | None) -> bytes:
        if isinstance(value, StreamObject):
            return self._stream(value)
        if isinstance(value, DictionaryObject):
            return b"<<%b>>" % self.entries(value)
        return b"null" if value is None else spell(value, self._number, LEFT_OUT)

    def entries(self, dictionary: DictionaryObject) -> bytes:
        return spell(dictionary, self._number, LEFT_OUT)[2:-2]

    def _number(self, reference: IndirectObject) -> int:
        if reference.idnum not in self._numbers:
            self._numbers[reference.idnum] = self._first_number + len(self.references)
            self.references.append(reference)
        return self._numbers[reference.idnum]

    def _stream(self, stream: StreamObject) -> bytes:
        """Wrap the stream, still encoded, in ASCII85: a JPEG stays the same JPEG."""
        entries = DictionaryObject(stream)
        entries.pop("/Length", None)
        filters, parameters = listed(stream, "/Filter"), listed(stream, "/DecodeParms")
        entries[NameObject("/Filter")] = ArrayObject([NameObject("/ASCII85Decode"), *filters])
        entries.pop("/DecodeParms", None)
        if filters and parameters:
            entries[NameObject("/DecodeParms")] = ArrayObject([NullObject(), *parameters])
        return plain_stream(ascii85(reading.stored_data(stream)), self.entries(entries))
