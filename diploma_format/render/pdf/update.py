"""Appending a revision to a PDF, which leaves every byte of it where it is."""

import re
from collections.abc import Mapping
from itertools import count
from typing import NamedTuple

from pypdf import PdfReader

from diploma_format.render.errors import RenderError
from diploma_format.render.pdf.objects import ending, plain_stream
from diploma_format.render.pdf.reading import DAMAGED

_ENDING = re.compile(rb"startxref\s+(\d{1,10})\s+%%EOF")
_SECTION = re.compile(rb"\s*(?:(xref)|(\d+\s+\d+\s+obj))")
_OBJECT = re.compile(rb"\s*(\d{1,10})\s+\d+\s+obj")
_ANY_OBJECT = re.compile(rb"\d\s+\d{1,5}\s+obj\b")

Identifier = tuple[int, int]  # An object's number and generation.


class Revision(NamedTuple):
    """A file's last revision."""

    pdf: bytes  # With a plain ending, and nothing after it.
    xref_offset: int
    has_table: bool  # As opposed to a cross-reference stream.


class Changes:
    """The objects of a further revision. New ones are numbered from `first_number`."""

    def __init__(self, first_number: int) -> None:
        self.objects: dict[Identifier, bytes] = {}
        self._numbers = count(first_number)

    def add(self, content: bytes) -> int:
        number = next(self._numbers)
        self.objects[number, 0] = content
        return number


def last_revision(pdf: bytes) -> Revision:
    """Find the file's last revision. Raises `RenderError` where viewers would have to guess."""
    end = _ENDING.match(pdf, max(pdf.rfind(b"startxref"), 0))
    section = end and _SECTION.match(pdf, int(end[1]))
    # Padding may follow the end. Objects there are a further revision that was cut short.
    if not end or not section or _ANY_OBJECT.search(pdf, end.end()):
        raise RenderError(DAMAGED)
    offset = section.start(1 if section[1] else 2)
    return Revision(pdf[: end.start()] + b"\n" + ending(offset), offset, bool(section[1]))


def check_offsets(pdf: bytes, reader: PdfReader) -> None:
    """Raise `RenderError` unless each object is where the cross-reference says."""
    for generation, offsets in reader.xref.items():
        free = reader.xref_free_entry.get(generation, {})
        for number, offset in offsets.items():
            if offset and not free.get(number):  # macOS lists unused numbers at offset 0.
                found = _OBJECT.match(pdf, offset)
                if not found or int(found[1]) != number:
                    raise RenderError(DAMAGED)


def append(
    pdf: bytes, last: Revision, objects: Mapping[Identifier, bytes], trailer_entries: bytes
) -> bytes:
    """Add or replace `objects`, the highest of which must be higher than any in `pdf`.

    The new cross-reference is of the same kind as the last, since not all viewers take a mixture.
    """
    parts, offsets, position = [pdf, b"\n"], {}, len(pdf) + 1
    for identifier, content in sorted(objects.items()):
        offsets[identifier] = position
        parts.append(b"%d %d obj\n%b\nendobj\n" % (*identifier, content))
        position += len(parts[-1])
    size = max(objects)[0] + 1
    entries = b"/Prev %d%b" % (last.xref_offset, trailer_entries)
    if last.has_table:
        parts.append(_table(offsets, b"/Size %d%b" % (size, entries)))
    else:
        offsets[size, 0] = position
        stream = _stream(offsets, b"/Size %d%b" % (size + 1, entries))
        parts.append(b"%d 0 obj\n%b\nendobj\n" % (size, stream))
    return b"".join([*parts, ending(position)])


def _table(offsets: Mapping[Identifier, int], entries: bytes) -> bytes:
    rows = b"".join(
        b"%d 1\n%010d %05d n \n" % (number, offset, generation)
        for (number, generation), offset in offsets.items()
    )
    return b"xref\n0 1\n0000000000 65535 f \n%btrailer\n<<%b>>\n" % (rows, entries)


def _stream(offsets: Mapping[Identifier, int], entries: bytes) -> bytes:
    """Write a cross-reference stream, binary and unfiltered, as every viewer reads that form."""
    index = b" ".join(b"%d 1" % number for number, _ in offsets)
    rows = b"".join(
        b"\1" + offset.to_bytes(4) + generation.to_bytes(2)
        for (_, generation), offset in offsets.items()
    )
    return plain_stream(rows, b"/Type/XRef/W[1 4 2]/Index[%b]%b" % (index, entries))
