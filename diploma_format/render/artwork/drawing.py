"""Drawing all the lines and shapes that are the same on every diploma of a design."""

from collections.abc import Callable
from functools import lru_cache
from io import BytesIO
from typing import NamedTuple

from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from diploma_format.render.artwork.shapes import at
from diploma_format.render.colours import Palette
from diploma_format.render.geometry import Area

Frame = Callable[[Canvas, float, float, Palette], None]  # Given the page's width and height.


class Ornament(NamedTuple):
    """A figure drawn around the origin, on a canvas that is set to the accent colour."""

    draw: Callable[[Canvas, Palette], None]
    width: float
    height: float


class Artwork(NamedTuple):
    frame: Frame
    divider: Ornament | None = None  # Under the school's name.
    seal: Ornament | None = None  # Between the rules at the foot.
    emblem: Ornament | None = None  # In the place of a logo.


@lru_cache(maxsize=16)
def draw_artwork(
    size: tuple[float, float],
    palette: Palette,
    frame: Frame | None,
    ornaments: tuple[tuple[Ornament, Area], ...],
    rules: tuple[Area, ...],
) -> bytes:
    """A PDF of one page, with no text. It is remembered, as most designs differ only in words."""
    # A canvas starts in Helvetica and lists it, unembedded, even if nothing is written.
    # An unused TrueType font leaves no trace.
    registerFont(TTFont("Vera", "Vera.ttf"))
    output = BytesIO()
    canvas = Canvas(
        output,
        pagesize=size,
        initialFontName="Vera",  # type: ignore[arg-type]  # The stubs take it for a number.
    )
    canvas.setStrokeColorRGB(*palette.accent)
    canvas.setFillColorRGB(*palette.accent)
    if frame:
        with at(canvas, 0, 0):
            frame(canvas, *size, palette)
    for ornament, area in ornaments:
        with at(canvas, area.left + area.width / 2, area.bottom + area.height / 2):
            canvas.scale(area.width / ornament.width, area.height / ornament.height)
            ornament.draw(canvas, palette)
    canvas.setLineWidth(0.5)
    for rule in rules:
        canvas.line(rule.left, rule.bottom, rule.left + rule.width, rule.bottom)
    canvas.save()
    return output.getvalue()
