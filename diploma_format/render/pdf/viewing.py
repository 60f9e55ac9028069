"""How a viewer shows another PDF's page: cropped, turned and scaled."""

from typing import NamedTuple

from pypdf import PageObject

from diploma_format.render.errors import RenderError
from diploma_format.render.pdf.reading import DAMAGED, entry

Matrix = tuple[float, float, float, float, float, float]

_TURNS = {0: (1, 0, 0, 1), 90: (0, -1, 1, 0), 180: (-1, 0, 0, -1), 270: (0, 1, -1, 0)}


class View(NamedTuple):
    box: tuple[float, float, float, float]
    """What is visible, in the page's own coordinates."""
    matrix: Matrix
    """From those to points from the bottom left of what is shown."""
    size: tuple[float, float]

    def to_page(self, left: float, bottom: float) -> Matrix:
        """The matrix that draws upright, with its origin at this point of what is shown."""
        a, b, c, d, e, f = self.matrix
        determinant, x, y = a * d - b * c, left - e, bottom - f
        a, b, c, d = (each / determinant for each in (d, -b, -c, a))
        return a, b, c, d, a * x + c * y, b * x + d * y


def view_of(page: PageObject) -> View:
    media, crop = ([float(side) for side in box] for box in (page.mediabox, page.cropbox))
    left, bottom = (max(min(media[axis::2]), min(crop[axis::2])) for axis in (0, 1))
    right, top = (min(max(media[axis::2]), max(crop[axis::2])) for axis in (0, 1))
    if left > right or bottom > top:
        raise RenderError(DAMAGED)
    unit = float(entry(page, "/UserUnit", 1))
    a, b, c, d = (unit * each for each in _TURNS[int(entry(page, "/Rotate", 0)) % 360])
    xs = (a * left + c * bottom, a * right + c * top)
    ys = (b * left + d * bottom, b * right + d * top)
    size = (max(xs) - min(xs), max(ys) - min(ys))
    return View((left, bottom, right, top), (a, b, c, d, -min(xs), -min(ys)), size)
