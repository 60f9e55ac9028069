"""Storing only what sets a diploma apart from its stationery.

Stationery is a whole diploma for nobody. A real one starts with the same artwork and fonts, and
its rest is compressed with the stationery's rest as the dictionary.
"""

from functools import lru_cache
from threading import Lock
from typing import NamedTuple

import zstandard

from issuer_app.core.vault import Damaged

_LEVEL = 1
_COMPRESSING = Lock()  # Compressors are reused, and are not thread-safe.


class Packed(NamedTuple):
    shared: int
    """How many bytes the file has in common with the start of its stationery."""
    rest: bytes


def pack(content: bytes, stationery: bytes = b"", shared: int = 0) -> Packed:
    shared = shared if content.startswith(memoryview(stationery)[:shared]) else 0
    with _COMPRESSING:
        return Packed(
            shared, _compressor(stationery, shared).compress(memoryview(content)[shared:])
        )


def unpack(packed: Packed, stationery: bytes) -> bytes:
    decompressor = zstandard.ZstdDecompressor(_dictionary(stationery, packed.shared))
    try:
        return stationery[: packed.shared] + decompressor.decompress(packed.rest)
    except zstandard.ZstdError:
        raise Damaged("A stored diploma does not fit its stationery. Restore a backup.") from None


@lru_cache(maxsize=32)
def _compressor(stationery: bytes, shared: int) -> zstandard.ZstdCompressor:
    return zstandard.ZstdCompressor(_LEVEL, _dictionary(stationery, shared))


@lru_cache(maxsize=32)
def _dictionary(stationery: bytes, shared: int) -> zstandard.ZstdCompressionDict | None:
    rest = stationery[shared:]
    return zstandard.ZstdCompressionDict(rest, zstandard.DICT_TYPE_RAWCONTENT) if rest else None
