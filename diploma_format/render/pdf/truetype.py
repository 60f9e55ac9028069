"""Building a TrueType font in which each cluster is one glyph.

A cluster's glyph is a composite of plain outlines, and its advance includes kerning. So an
outline is stored once however it is used, and a line of text is one string with no adjustments
for a reader to mistake for spaces. Tables are packed here because fontTools' general font
builder takes milliseconds, and every diploma needs a font of its own.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate
from struct import pack, unpack
from typing import NamedTuple

from diploma_format.render.text.faces import EM
from diploma_format.render.text.outlines import Bounds, Outline, enclose, ink_bounds, outline
from diploma_format.render.text.shaping import Cluster

_COMPONENT_FLAGS = 0x0403  # Placed by 16-bit x and y offsets, and may overlap.
_MORE_COMPONENTS = 0x0020
_HEAD_MAGIC, _CHECKSUM_MAGIC = 0x5F0F3CF5, 0xB1B0AFBA
_VERSION_1 = 0x00010000
_EMPTY = Outline(b"", Bounds(), 0, 0)


class FontProgram(NamedTuple):
    data: bytes
    bounds: Bounds


class _Composite(NamedTuple):
    """A cluster's glyph, short of the numbers that each font gives to its parts."""

    glyph: Outline  # Its data is only the entry's header.
    components: tuple[tuple[int, Outline, int, int], ...]  # Flags, part, x and y.

    def entry(self, numbers: dict[Outline, int]) -> bytes:
        data = self.glyph.data
        for flags, part, x, y in self.components:
            data += pack(">HHhh", flags, numbers[part], x, y)
        return data


def build_font(clusters: Sequence[Cluster]) -> FontProgram:
    """Glyph 0 is empty, glyph n draws the nth cluster, and the outlines follow."""
    composites = [_composite(cluster) for cluster in clusters]
    parts = dict.fromkeys(
        part for composite in composites for _, part, _, _ in composite.components
    )
    numbers = {part: number for number, part in enumerate(parts, len(clusters) + 1)}
    glyphs = [_EMPTY, *(composite.glyph for composite in composites), *parts]
    advances = [0, *(cluster.advance for cluster in clusters), *[0] * len(numbers)]

    entries = [_EMPTY.data, *(composite.entry(numbers) for composite in composites)]
    entries += [part.data for part in parts]
    _, boxes, points, contours = zip(*glyphs, strict=True)
    bounds = enclose(list(boxes))
    metrics = (pack(">Hh", advance, box.left) for advance, box in zip(advances, boxes, strict=True))
    components = max((len(cluster.glyphs) for cluster in clusters), default=0)
    tables = {
        b"glyf": b"".join(entries),
        b"head": _head(bounds),
        b"hhea": _hhea(bounds, max(advances), len(glyphs)),
        b"hmtx": b"".join(metrics),
        b"loca": pack(f">{len(glyphs) + 1}I", *accumulate(map(len, entries), initial=0)),
        b"maxp": _maxp(len(glyphs), max(points), max(contours), components),
    }
    return FontProgram(_container(tables), bounds)


@lru_cache(maxsize=8192)
def _composite(cluster: Cluster) -> _Composite:
    placed = [(outline(cluster.face, glyph_id), x, y) for glyph_id, x, y in cluster.glyphs]
    placed = [(part, x, y) for part, x, y in placed if part.data]
    if not placed:
        return _Composite(_EMPTY, ())
    bounds = ink_bounds(cluster)
    flags = [_COMPONENT_FLAGS | _MORE_COMPONENTS] * (len(placed) - 1) + [_COMPONENT_FLAGS]
    glyph = Outline(
        data=pack(">5h", -1, *bounds),
        bounds=bounds,
        points=sum(part.points for part, _, _ in placed),
        contours=sum(part.contours for part, _, _ in placed),
    )
    return _Composite(glyph, tuple((flag, *each) for flag, each in zip(flags, placed, strict=True)))


def _head(bounds: Bounds) -> bytes:
    flags, smallest_size, direction, long_offsets = 0b11, 6, 2, 1
    start = pack(">II4xIHH16x", _VERSION_1, _VERSION_1, _HEAD_MAGIC, flags, EM)
    return start + pack(">4h2xHhh2x", *bounds, smallest_size, direction, long_offsets)


def _hhea(bounds: Bounds, widest: int, count: int) -> bytes:
    left, bottom, right, top = bounds
    upright_caret = 1
    return pack(
        ">Ihh2xH4h14xH", _VERSION_1, top, bottom, widest, left, -right, right, upright_caret, count
    )


def _maxp(count: int, points: int, contours: int, components: int) -> bytes:
    zones, depth = 1, 1
    limits = (points, contours) * 2  # For plain glyphs, then for composites.
    return pack(">I6H12xHH", _VERSION_1, count, *limits, zones, components, depth)


def _container(tables: dict[bytes, bytes]) -> bytes:
    count = len(tables)
    exponent = count.bit_length() - 1
    search_range = 16 << exponent
    directory = pack(">I4H", _VERSION_1, count, search_range, exponent, 16 * count - search_range)
    offsets, content, total = {}, b"", 0
    for tag, table in sorted(tables.items()):
        offsets[tag] = 12 + 16 * count + len(content)
        checksum = _checksum(padded := _padded(table))
        directory += pack(">4s3I", tag, checksum, offsets[tag], len(table))
        content += padded
        total += checksum
    font = directory + content
    adjustment = (_CHECKSUM_MAGIC - total - _checksum(directory)) % 2**32
    position = offsets[b"head"] + 8
    return font[:position] + pack(">I", adjustment) + font[position + 4 :]


def _checksum(data: bytes) -> int:
    words: tuple[int, ...] = unpack(f">{len(data) // 4}I", data)
    return sum(words) % 2**32


def _padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 4)
