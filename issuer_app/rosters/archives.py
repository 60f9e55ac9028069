"""The zipped XML that XLSX and ODS are made of, read as a stream and within limits."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import cast
from xml.etree.ElementTree import Element, XMLPullParser

from issuer_app.rosters.tables import NotARoster, TooLarge

MAX_UNPACKED_BYTES = 500_000_000
MAX_PACKING_RATIO = 200
"""Real workbooks stay under 60. Applies once more than `MAX_ELEMENT_BYTES` are unpacked."""
MAX_ELEMENT_BYTES = 4_000_000

_CHUNK_BYTES = 65_536
_MAX_DEPTH = 64
_LONGEST_MATCH = 100


class Archive:
    def __init__(self, data: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        parts = self._zip.infolist()
        # With deflate, zipfile unpacks no more than is declared, so the declared sizes bind.
        if any(
            part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts
        ):
            raise NotARoster("No spreadsheet packs a file in this way. Save it as XLSX or CSV.")
        allowed = min(MAX_UNPACKED_BYTES, max(MAX_ELEMENT_BYTES, len(data) * MAX_PACKING_RATIO))
        if sum(part.file_size for part in parts) > allowed:
            raise TooLarge(
                f"A workbook unpacks to at most {MAX_UNPACKED_BYTES // 10**6} MB, and to at most "
                f"{MAX_PACKING_RATIO} times its size. Save the sheet of students as CSV."
            )
        # Some programs write a part's name with backslashes, or in another case than its link.
        self._parts = {_key(part.filename): part for part in parts}
        self._unread = allowed * 3  # A sheet is read twice, and many may name one part.

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._parts

    def elements(self, part: str, *names: str) -> Iterator[tuple[Element, list[Element]]]:
        """Each outermost element with one of these names, whole, and its (emptied) ancestors."""
        parser: XMLPullParser[Element] = XMLPullParser(("start", "end"))
        ancestors: list[Element] = []
        wanted: Element | None = None
        held = 0
        for chunk in self._chunks(part):
            held += len(chunk)
            if held > MAX_ELEMENT_BYTES:
                raise TooLarge("A row or a cell of this workbook is far too large.")
            parser.feed(chunk)
            for event, element in cast(Iterator[tuple[str, Element]], parser.read_events()):
                if wanted is not None and element is not wanted:
                    continue
                if event == "start":
                    if local_name(element) in names:
                        wanted = element
                    else:
                        ancestors.append(element)
                    continue
                if element is wanted:
                    yield element, ancestors
                else:
                    ancestors.pop()
                wanted, held = None, 0
                if ancestors:
                    del ancestors[-1][:]
            if len(ancestors) > _MAX_DEPTH:
                raise ValueError("nested too deeply")
        parser.close()  # Raises if the XML stops half-way.

    def search(self, part: str, pattern: re.Pattern[bytes]) -> set[tuple[bytes, ...]]:
        """The groups of a short pattern's matches, which is far quicker than parsing the part."""
        found, tail = set[tuple[bytes, ...]](), b""
        for chunk in self._chunks(part):
            found.update(match.groups() for match in pattern.finditer(tail + chunk))
            tail = chunk[-_LONGEST_MATCH:]
        return found

    def _chunks(self, part: str) -> Iterator[bytes]:
        with self._zip.open(self._parts[_key(part)]) as stream:
            tail = b""
            while chunk := stream.read(_CHUNK_BYTES):
                self._unread -= len(chunk)
                # Entities could unpack without limit. The zeros are those of UTF-16.
                if b"<!DOCTYPE" in (tail + chunk).replace(b"\0", b"") or self._unread < 0:
                    raise ValueError("not as a spreadsheet writes it")
                tail = chunk[-20:]
                yield chunk


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _key(name: str) -> str:
    return name.replace("\\", "/").lstrip("/").lower()
