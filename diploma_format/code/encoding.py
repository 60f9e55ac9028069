"""The numbers, texts and tagged hashes of which a code is made."""

from __future__ import annotations

from hashlib import sha256

from diploma_format.errors import NotACode
from diploma_format.translation import N_, _

NODE_BYTES = 20
SALT_BYTES = 16

_MAX_NUMBER_BYTES = 8


def tagged(tag: bytes, *parts: bytes) -> bytes:
    """A SHA-256 that no hash with another tag can equal."""
    return sha256(b"diploma-code/1 %b\0%b" % (tag, b"".join(parts))).digest()


def number(value: int) -> bytes:
    """Unsigned LEB128: seven bits a byte, lowest first."""
    written = []
    while value > 0x7F:
        written.append(value & 0x7F | 0x80)
        value >>= 7
    return bytes([*written, value])


def text(value: str) -> bytes:
    encoded = value.encode()
    return number(len(encoded)) + encoded


def damaged(cause: str) -> NotACode:
    return NotACode(_("This code is incomplete or damaged: {cause}.", cause=_(cause)))


class Reader:
    """Reads a code's bytes from the front. Each value has one spelling, and others are refused."""

    def __init__(self, data: bytes) -> None:
        self._data, self._position = data, 0

    def take(self, count: int) -> bytes:
        start, self._position = self._position, self._position + count
        if self._position > len(self._data):
            raise damaged(N_("it ends too early"))
        return self._data[start : self._position]

    def number(self, least: int, most: int) -> int:
        value = 0
        for index in range(_MAX_NUMBER_BYTES):
            (byte,) = self.take(1)
            value |= (byte & 0x7F) << 7 * index
            if byte < 0x80:
                if least <= value <= most and (byte or not index):
                    return value
                break
        raise damaged("it holds a number that the format does not allow")

    def text(self, least: int = 0) -> str:
        try:
            return self.take(self.number(least, 0xFFFF)).decode()
        except UnicodeDecodeError:
            raise damaged("it holds text that is not UTF-8") from None

    def finish(self) -> None:
        if self._position != len(self._data):
            raise damaged(N_("it goes on after its end"))
