"""Glyph outlines in TrueType's encoding, whether their font is TrueType, CFF or variable."""

from functools import lru_cache
from typing import NamedTuple

from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib.tables._g_l_y_f import flagOverlapSimple

from diploma_format.render.errors import RenderError
from diploma_format.render.text.faces import Face
from diploma_format.render.text.shaping import Cluster

_MAX_CURVE_ERROR = 1  # In thousandths of an em.
_MAX_POINTS = 20_000


class Bounds(NamedTuple):
    left: int = 0
    bottom: int = 0
    right: int = 0
    top: int = 0


class Outline(NamedTuple):
    data: bytes  # An entry of the `glyf` table; empty for a space.
    bounds: Bounds
    points: int
    contours: int


@lru_cache(maxsize=8192)
def outline(face: Face, glyph_id: int) -> Outline:
    pen = TTGlyphPen(None)
    face.font.draw_glyph_with_pen(glyph_id, Cu2QuPen(pen, _MAX_CURVE_ERROR))
    glyph = pen.glyph(dropImpliedOnCurves=True)
    # HarfBuzz draws nothing for a glyph that it gives up on, which would leave a name blank.
    claimed = face.font.get_glyph_extents(glyph_id)
    given_up = not glyph.numberOfContours and claimed and claimed.width and claimed.height
    if given_up or len(glyph.coordinates) > _MAX_POINTS:
        raise RenderError("A letter in the design's font is damaged, or too complex to draw.")
    if not glyph.numberOfContours:
        return Outline(b"", Bounds(), 0, 0)
    # Strokes of variable fonts overlap; unless told so, Apple's rasteriser leaves holes there.
    glyph.flags[0] |= flagOverlapSimple
    data = glyph.compile(None)
    data += bytes(len(data) % 2)  # Entries start at even offsets.
    bounds = Bounds(glyph.xMin, glyph.yMin, glyph.xMax, glyph.yMax)
    return Outline(data, bounds, len(glyph.coordinates), glyph.numberOfContours)


@lru_cache(maxsize=8192)
def ink_bounds(cluster: Cluster) -> Bounds:
    """The box around all that a cluster draws."""
    boxes = []
    for glyph_id, x, y in cluster.glyphs:
        data, (left, bottom, right, top), _, _ = outline(cluster.face, glyph_id)
        if data:
            boxes.append(Bounds(left + x, bottom + y, right + x, top + y))
    return enclose(boxes)


def enclose(boxes: list[Bounds]) -> Bounds:
    if not boxes:
        return Bounds()
    lefts, bottoms, rights, tops = zip(*boxes, strict=True)
    return Bounds(min(lefts), min(bottoms), max(rights), max(tops))
