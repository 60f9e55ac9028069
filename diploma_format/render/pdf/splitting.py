"""Taking one student's pages out of a PDF of a whole class, and nothing of anyone else's."""

import re
from collections.abc import Iterable
from io import BytesIO

from pypdf import PageObject, PdfWriter
from pypdf.generic import ArrayObject, DictionaryObject, NameObject, StreamObject

from diploma_format.render.errors import RenderError
from diploma_format.render.pdf import reading
from diploma_format.render.pdf.background import check_annotations
from diploma_format.render.pdf.reading import entry

# All that draws a page. The rest, such as its tags, leads back to the other pages.
_KEPT = (
    *("/Type", "/MediaBox", "/CropBox", "/BleedBox", "/TrimBox", "/ArtBox", "/Rotate"),
    *("/UserUnit", "/Group", "/Contents", "/Resources"),
)
_LEFT_OUT = ("/Parent", "/Metadata", "/PieceInfo", "/AF")
_NAME = re.compile(rb"/[^\s/\[\]<>(){}%]*")


class MergedPdf:
    """A PDF with several students' pages. Raises `RenderError` if it cannot be read."""

    def __init__(self, pdf: bytes) -> None:
        with reading.opened(reading.from_header(pdf), strict=False) as self._reader:
            self.pages = len(self._reader.pages)

    def part(self, first: int, last: int) -> bytes:
        """A PDF of these pages, counted from 1."""
        if not first <= last <= self.pages:
            raise RenderError(f"There are no pages {first} to {last}: the PDF has {self.pages}.")
        if entry(self._reader.root_object, "/OCProperties") is not None:
            raise RenderError("The PDF has layers, so it cannot be split. Flatten it first.")
        writer, output = PdfWriter(), BytesIO()
        with reading.failing_as_damage():
            for page in self._reader.pages[first - 1 : last]:
                writer.add_page(_by_itself(page), excluded_keys=_LEFT_OUT)
            writer.write(output)
        return output.getvalue()


def _by_itself(page: PageObject) -> PageObject:
    check_annotations(page)
    alone = PageObject(page.pdf)
    alone.update({key: value for key, value in page.items() if key in _KEPT})
    _keep_used(alone, reading.contents(page))
    # Pages may share one list of resources, which then holds every student's pictures and text.
    for found in reading.reachable([ArrayObject(alone.values())], _LEFT_OUT):
        if isinstance(found, DictionaryObject) and "/Resources" in found:
            glyphs = entry(found, "/CharProcs", {}).values()
            own = [found] if isinstance(found, StreamObject) else []
            _keep_used(found, [*own, *(one.get_object() for one in glyphs)])
    return alone


def _keep_used(owner: DictionaryObject, streams: Iterable[StreamObject]) -> None:
    """Give `owner` resources of its own, with only what its streams name."""
    resources, used, pending = entry(owner, "/Resources", {}), set[str](), list(streams)
    forms = entry(resources, "/XObject", {}) if resources else {}
    while pending:
        names = {_decoded(one) for one in _NAME.findall(pending.pop().get_data())} - used
        used |= names
        # A form without resources of its own takes its owner's.
        drawn = (forms[name] for name in names if name in forms)
        pending += (
            one for one in drawn if one.get("/Subtype") == "/Form" and "/Resources" not in one
        )
    owner[NameObject("/Resources")] = DictionaryObject(
        {
            kind: DictionaryObject({name: one for name, one in listed.items() if name in used})
            for kind in resources
            if isinstance(listed := resources[kind], DictionaryObject)
        }
    )


def _decoded(name: bytes) -> str:
    return str(NameObject.read_from_stream(BytesIO(name + b" "), None))
