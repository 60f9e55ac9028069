"""Colours, and the parts that they play on a page."""

import re
from typing import NamedTuple

from diploma_format.render.errors import RenderError


class Colour(NamedTuple):
    """A colour as red, green and blue, each from 0 to 1."""

    red: float
    green: float
    blue: float

    @classmethod
    def parse(cls, text: str) -> "Colour":
        if not re.fullmatch("#[0-9a-fA-F]{6}", text):
            raise RenderError(f'{text[:20]!r} is not a colour. Write it as "#rrggbb": "#172645".')
        return cls(*(part / 255 for part in bytes.fromhex(text[1:])))

    def __str__(self) -> str:
        return "#" + bytes(round(part * 255) for part in self).hex()

    @property
    def luminance(self) -> float:
        red, green, blue = (float(part**2.2) for part in self)
        return 0.2126 * red + 0.7152 * green + 0.0722 * blue

    def contrast(self, other: "Colour") -> float:
        """The contrast ratio: from 1 for equal lightness to 21 for black on white."""
        darker, lighter = sorted((self.luminance, other.luminance))
        return (lighter + 0.05) / (darker + 0.05)

    def mixed(self, other: "Colour", share: float) -> "Colour":
        """This colour with `share` of it replaced by `other`."""
        return Colour(*(round(a + (b - a) * share, 3) for a, b in zip(self, other, strict=True)))


class Palette(NamedTuple):
    ink: Colour
    soft_ink: Colour
    accent: Colour
    ground: Colour

    @property
    def is_dark(self) -> bool:
        """Whether the page is dark. The ink tells, even where a background hides the ground."""
        return self.ink.luminance > 0.4

    @property
    def warning(self) -> Colour:
        return Colour(1, 0.55, 0.5) if self.is_dark else Colour(0.66, 0.11, 0.11)
