"""Joining diplomas into one PDF for a printer."""

import re
from hashlib import sha256
from io import BytesIO

from pypdf import PageObject, PdfWriter
from pypdf.generic import DecodedStreamObject, DictionaryObject, NameObject, PdfObject, StreamObject

from diploma_format.render.pdf import reading
from diploma_format.render.pdf.reading import entry

_REPLACED = ("/Resources", "/Contents", "/Annots", "/StructParents")
_ARTWORK = re.compile(rb"^/(Artwork|Background) Do\n", re.MULTILINE)
_LOGO = re.compile(rb"^q .* /P0 Do Q\n", re.MULTILINE)  # The first picture, if there is a logo.


class PrintRun:
    """The result holds no records, so it is no diploma. Its pages keep their codes."""

    def __init__(self) -> None:
        self._writer = PdfWriter()
        self._shared: dict[bytes, PdfObject] = {}

    def add_finished(self, pdf: bytes) -> None:
        """Add a school's own PDF as it is."""
        with reading.opened(pdf, strict=False) as reader:
            for page in reader.pages:
                self._writer.add_page(page)
            self._writer.reset_translation(reader)

    def add_rendered(self, pdf: bytes, *, artwork: bool = True, logo: bool = True) -> None:
        """Add a diploma that `Renderer` drew. Its artwork and fonts are stored once for all."""
        with reading.opened(pdf, strict=False) as reader:
            for page in reader.pages:
                operators = b"".join(one.get_data() for one in reading.contents(page))
                operators = operators if artwork else _ARTWORK.sub(b"", operators)
                self._add(page, operators if logo else _LOGO.sub(b"", operators))
            self._writer.reset_translation(reader)

    def to_bytes(self) -> bytes:
        self._writer.write(output := BytesIO())
        return output.getvalue()

    def _add(self, page: PageObject, operators: bytes) -> None:
        own, resources = entry(page, "/Resources"), DictionaryObject()
        for kind in own:
            used = {
                name: one for name, one in own[kind].items() if name.encode() + b" " in operators
            }
            resources[kind] = DictionaryObject(
                {name: self._once(one) for name, one in used.items()}
            )
        added = self._writer.add_page(page, excluded_keys=_REPLACED)
        added[NameObject("/Resources")] = resources
        contents = DecodedStreamObject()
        contents.set_data(operators)
        added[NameObject("/Contents")] = self._writer._add_object(contents.flate_encode())

    def _once(self, resource: PdfObject) -> PdfObject:
        """The writer's copy of a resource, which pages with an equal one share."""
        content = sha256()
        for part in reading.reachable([resource]):
            if isinstance(part, DictionaryObject):
                content.update(reading.spell(part, lambda _: 0))
            if isinstance(part, StreamObject):
                content.update(reading.stored_data(part))
        if (key := content.digest()) not in self._shared:
            self._shared[key] = resource.clone(self._writer)
        return self._shared[key]
