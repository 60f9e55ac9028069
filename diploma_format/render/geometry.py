"""Lengths are in points, measured from the bottom left of the page."""

from typing import NamedTuple

MILLIMETRE = 72 / 25.4
PAPERS = {"A4": (841.89, 595.28), "Letter": (792.0, 612.0)}  # Landscape.


class Margins(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float


class Area(NamedTuple):
    left: float
    bottom: float
    width: float
    height: float

    @property
    def top(self) -> float:
        return self.bottom + self.height

    def scaled(self, factor: float) -> "Area":
        return Area(*(length * factor for length in self))

    def inset(self, margin: float) -> "Area":
        left, bottom, width, height = self
        return Area(left + margin, bottom + margin, width - 2 * margin, height - 2 * margin)

    def aligned(self, width: float, align: float) -> float:
        """The left edge of something `width` wide. `align` is 0 for left and 1 for right."""
        return self.left + (self.width - width) * align

    def holding(self, width: float, height: float, align: float) -> "Area":
        """The largest area of the given proportions that stands on this one's bottom edge."""
        scale = min(self.width / width, self.height / height)
        return Area(self.aligned(width * scale, align), self.bottom, width * scale, height * scale)
