"""PDF's low-level syntax: strings, streams, numbered objects and the cross-reference table."""

import zlib
from base64 import a85encode
from binascii import hexlify
from collections.abc import Iterable
from datetime import UTC, datetime
from functools import lru_cache
from typing import Protocol, Self

# The second line tells programs that guess, as mail clients do, that the file is binary.
_HEADER = b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n"
_MAX_HEX_BYTES = 10_000
_MIN_BYTES_TO_COMPRESS = 4_000


class Objects(Protocol):
    """A file, or a revision of one, that can take further objects."""

    def add(self, content: bytes) -> int: ...


class Body:
    """A file's objects, numbered in the order in which they are added."""

    def __init__(self) -> None:
        self._parts = [_HEADER]
        self._size = len(_HEADER)
        self._xref = [b"0000000000 65535 f \n"]

    def copy(self) -> Self:
        twin = type(self)()
        twin._parts, twin._size, twin._xref = self._parts.copy(), self._size, self._xref.copy()
        return twin

    @property
    def next_number(self) -> int:
        return len(self._xref)

    def add(self, content: bytes) -> int:
        """Append an object and return its number."""
        number = len(self._xref)
        part = b"%d 0 obj\n%b\nendobj\n" % (number, content)
        self._xref.append(b"%010d 00000 n \n" % self._size)
        self._parts.append(part)
        self._size += len(part)
        return number

    def to_file(self, trailer_entries: bytes) -> bytes:
        count = len(self._xref)
        trailer = b"trailer\n<</Size %d%b>>\n" % (count, trailer_entries)
        end = ending(self._size)
        return b"".join([*self._parts, b"xref\n0 %d\n" % count, *self._xref, trailer, end])


def ending(xref_offset: int) -> bytes:
    """A file's last lines, in the one spelling that the format's proof line and repairs expect."""
    return b"startxref\n%d\n%%%%EOF\n" % xref_offset


def references(numbers: Iterable[int]) -> bytes:
    return b" ".join([b"%d 0 R" % number for number in numbers])


def text_string(text: str) -> bytes:
    """Hexadecimal, so that nothing a user types is ever read as syntax."""
    return b"<feff%b>" % hexlify(text.encode("utf-16-be"))


@lru_cache(maxsize=8)
def date_string(time: datetime) -> bytes:
    return time.astimezone(UTC).strftime("(D:%Y%m%d%H%M%SZ)").encode()


def plain_stream(data: bytes, entries: bytes = b"") -> bytes:
    return b"<<%b/Length %d>>\nstream\n%b\nendstream" % (entries, len(data), data)


def small_stream(data: bytes, entries: bytes = b"") -> bytes:
    """A compressed ASCII stream, for data that is encoded once and written many times."""
    return encoded_stream(zlib.compress(data), b"/FlateDecode", entries)


def quick_stream(data: bytes, entries: bytes = b"") -> bytes:
    """An ASCII stream, for data that only one file holds.

    Python's ASCII85 encoder would take as long as all the rest of a diploma, so this spends a
    few kilobytes on hexadecimal. Compressing pays only beyond the size of a short name's font.
    """
    if len(data) < _MIN_BYTES_TO_COMPRESS:
        return plain_stream(hexlify(data) + b">", entries + b"/Filter/ASCIIHexDecode")
    packed = zlib.compress(data, level=1)
    if len(packed) > _MAX_HEX_BYTES:
        return small_stream(data, entries)
    return plain_stream(hexlify(packed) + b">", entries + b"/Filter[/ASCIIHexDecode/FlateDecode]")


def text_stream(text: bytes) -> bytes:
    """A stream of ASCII that we wrote ourselves, which needs no encoding while it is short."""
    return plain_stream(text) if len(text) < _MIN_BYTES_TO_COMPRESS else quick_stream(text)


def encoded_stream(data: bytes, encoding: bytes, entries: bytes) -> bytes:
    """An ASCII stream of data that is already compressed with the filter `encoding`."""
    return plain_stream(ascii85(data), entries + b"/Filter[/ASCII85Decode%b]" % encoding)


def ascii85(data: bytes) -> bytes:
    return a85encode(data) + b"~>"
