"""A band of flowing lines down the left edge, with a medallion, and an engraved corner."""

from reportlab.pdfgen.canvas import Canvas

from diploma_format.render.artwork.drawing import Artwork, Ornament
from diploma_format.render.artwork.shapes import at, rosette, star
from diploma_format.render.colours import Palette

_BAND = 168
_STRANDS = 34
_MEDALLION_LEVEL = 104


def _frame(canvas: Canvas, width: float, height: float, palette: Palette) -> None:
    with at(canvas, 0, 0):
        canvas.setFillColorRGB(*palette.ground)
        canvas.rect(0, 0, width, height, stroke=False, fill=True)
    with at(canvas, width - 30, height - 24):
        canvas.setStrokeColorRGB(*palette.ground.mixed(palette.accent, 0.22))
        canvas.setLineWidth(0.3)
        rosette(canvas, 72, 74, 190, 34)
        rosette(canvas, 48, 22, 82, 16)
    canvas.rect(_BAND - 1, 0, 5, height, stroke=False, fill=True)
    canvas.setLineWidth(0.4)
    canvas.line(_BAND + 7, 0, _BAND + 7, height)
    with at(canvas, 0, 0):
        _band(canvas, height, palette)
    with at(canvas, _BAND + 2, _MEDALLION_LEVEL):
        _medallion(canvas, palette)


def _medallion(canvas: Canvas, palette: Palette) -> None:
    for radius, colour in ((48, palette.ground), (45, palette.accent), (43.5, palette.ink)):
        canvas.setFillColorRGB(*colour)
        canvas.circle(0, 0, radius, stroke=False, fill=True)
    canvas.setLineWidth(0.3)
    rosette(canvas, 40, 21, 40, 8)
    canvas.setStrokeColorRGB(*palette.ground)
    canvas.circle(0, 0, 41)
    canvas.circle(0, 0, 19)
    canvas.setFillColorRGB(*palette.accent)
    with at(canvas, 0, 0, 45):
        star(canvas, 4, 11, 3.5)
    canvas.setFillColorRGB(*palette.ground)
    star(canvas, 4, 16, 3.5)


def _band(canvas: Canvas, height: float, palette: Palette) -> None:
    band = canvas.beginPath()
    band.rect(0, 0, _BAND, height)
    canvas.setFillColorRGB(*palette.ink)
    canvas.clipPath(band, stroke=0, fill=1)
    canvas.setLineWidth(0.45)
    with at(canvas, 0, 0):
        canvas.setStrokeColorRGB(*palette.ink.mixed(palette.ground, 0.3))
        _ribbon(canvas, height, (210, -110, 250, 10), (-4, 5, -2.5, 3))
    _ribbon(canvas, height, (-30, 290, -150, 110), (4, -4, 6, 3))


def _ribbon(
    canvas: Canvas, height: float, first: tuple[float, ...], drift: tuple[float, ...]
) -> None:
    """Curves from bottom to top, whose four control points drift sideways at different rates."""
    low, high = round(height * 0.36), round(height * 0.62)
    for strand in range(_STRANDS):
        a, b, c, d = (x + step * strand for x, step in zip(first, drift, strict=True))
        canvas.bezier(a, -2, b, low, c, high, d, round(height) + 2)


def _bar(canvas: Canvas, _: Palette) -> None:
    canvas.rect(-22, -1.5, 44, 3, stroke=False, fill=True)


ARTWORK = Artwork(_frame, divider=Ornament(_bar, 44, 3))
