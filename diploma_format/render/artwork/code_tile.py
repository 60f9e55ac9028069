"""The frame in which a design's QR code stands."""

from reportlab.pdfgen.canvas import Canvas

from diploma_format.render.artwork.drawing import Ornament
from diploma_format.render.colours import Palette

_SIDE = 108
_CORNER = 11


def _frame(canvas: Canvas, _: Palette) -> None:
    """A hairline with weighted corners, outside the code's quiet zone."""
    edge = _SIDE / 2 + 0.6
    canvas.setLineWidth(0.35)
    canvas.rect(-edge, -edge, 2 * edge, 2 * edge)
    canvas.setLineWidth(1.2)
    for _corner in range(4):
        path = canvas.beginPath()
        path.moveTo(edge - _CORNER, edge)
        path.lineTo(edge, edge)
        path.lineTo(edge, edge - _CORNER)
        canvas.drawPath(path)
        canvas.rotate(90)


def _white(canvas: Canvas, _: Palette) -> None:
    canvas.setFillColorRGB(1, 1, 1)
    canvas.rect(-_SIDE / 2, -_SIDE / 2, _SIDE, _SIDE, stroke=False, fill=True)


FRAME = Ornament(_frame, _SIDE, _SIDE)
WHITE = Ornament(_white, _SIDE, _SIDE)
