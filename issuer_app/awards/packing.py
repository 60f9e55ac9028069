"""Storing only what sets a diploma apart from its stationery.

Stationery is a whole diploma for nobody. A real one starts with the same artwork and fonts, and
its rest is compressed with the stationery's rest as the dictionary.
"""

from functools import lru_cache
from hashlib import sha256
from threading import Lock
from typing import TYPE_CHECKING, NamedTuple

import zstandard

from issuer_app.core.vault import Damaged

if TYPE_CHECKING:
    from _hashlib import HASH

_LEVEL = 1
_IN_USE = Lock()  # Compressors and decompressors are reused, and are not thread-safe.


class Packed(NamedTuple):
    shared: int
    """How many bytes the file has in common with the start of its stationery."""
    rest: bytes


def pack(content: bytes, stationery: bytes = b"", shared: int = 0) -> Packed:
    shared = shared if content.startswith(memoryview(stationery)[:shared]) else 0
    with _IN_USE:
        return Packed(
            shared, _compressor(stationery, shared).compress(memoryview(content)[shared:])
        )


def unpack(packed: Packed, stationery: bytes) -> bytes:
    try:
        with _IN_USE:
            rest = _decompressor(stationery, packed.shared).decompress(packed.rest)
    except zstandard.ZstdError:
        raise Damaged("A stored diploma does not fit its stationery. Restore a backup.") from None
    return b"".join([memoryview(stationery)[: packed.shared], rest])


def digest_of(content: bytes, stationery: bytes, shared: int) -> bytes:
    """The SHA-256 of a file. The start that it shares with its stationery is hashed only once."""
    start = memoryview(stationery)[:shared]
    if not content.startswith(start):
        return sha256(content).digest()
    running = _hashed(stationery, shared).copy()
    running.update(memoryview(content)[len(start) :])
    return running.digest()


@lru_cache(maxsize=32)
def _hashed(stationery: bytes, shared: int) -> "HASH":
    return sha256(stationery[:shared])


@lru_cache(maxsize=32)
def _compressor(stationery: bytes, shared: int) -> zstandard.ZstdCompressor:
    return zstandard.ZstdCompressor(_LEVEL, _dictionary(stationery, shared))


@lru_cache(maxsize=32)
def _decompressor(stationery: bytes, shared: int) -> zstandard.ZstdDecompressor:
    return zstandard.ZstdDecompressor(_dictionary(stationery, shared))


def _dictionary(stationery: bytes, shared: int) -> zstandard.ZstdCompressionDict | None:
    rest = stationery[shared:]
    return zstandard.ZstdCompressionDict(rest, zstandard.DICT_TYPE_RAWCONTENT) if rest else None
