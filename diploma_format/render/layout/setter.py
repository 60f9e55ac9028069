"""Setting text in a design's fonts, colours and alignment."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from diploma_format.render.assets import Assets
from diploma_format.render.colours import Colour
from diploma_format.render.geometry import Area
from diploma_format.render.pdf.document import PlacedLine, Scope
from diploma_format.render.settings import Settings
from diploma_format.render.text.faces import Style
from diploma_format.render.text.fitting import Box, Line, Typesetter
from diploma_format.render.text.serials import ALPHABET, is_serial
from diploma_format.render.themes import Role

_BOUNDLESS = Box(10_000, 10_000, 100, 100)


class Text(NamedTuple):
    """A fitted paragraph that has no position yet."""

    lines: tuple[Line, ...]
    width: float
    height: float
    colour: Colour
    scope: Scope
    tag: bytes


class Setter:
    """Remembers recent texts, since a cohort repeats most of its own."""

    def __init__(self, settings: Settings, assets: Assets) -> None:
        self._palette, self._align = settings.palette, settings.align
        self._roles = settings.theme.roles
        self._styles = {role: _style(role, assets) for role in self._roles}
        self._typesetter = Typesetter(settings.language)
        self.text = lru_cache(maxsize=512)(self._text)

    def _text(
        self, text: str, role: Role, scope: Scope, width: float, height: float = 0, scale: float = 1
    ) -> Text:
        """Fit a text, in the role's own height unless one is given. Raises `RenderError`."""
        style = self._styles[role]
        size = max(round(role.size * scale, 2), role.min_size)
        box = Box(width, (height or role.height) * scale, size, role.min_size)
        if scope is Scope.STUDENT and style == self._styles[self._roles.id] and is_serial(text):
            scope = Scope.SERIAL
        colour = getattr(self._palette, role.colour)
        tag = b"H1" if role is self._roles.name else b"P"
        return Text(*self._typesetter.fit(text, style, box), colour, scope, tag)

    def stack(self, texts: Iterable[Text], column: Area, top: float) -> Iterator[PlacedLine]:
        """Place texts one under the other, from `top`, within the column's sides."""
        for lines, _, _, colour, scope, tag in texts:
            for index, line in enumerate(lines):
                baseline = top - line.ascent
                left = column.aligned(line.width, self._align)
                yield PlacedLine(line, left, baseline, colour, scope, b"" if index else tag)
                top = baseline - line.descent

    def stand(self, text: Text, area: Area) -> Iterator[PlacedLine]:
        """Place a text on the area's bottom edge."""
        return self.stack([text], area, area.bottom + text.height)

    def check(self, text: str) -> None:
        self._typesetter.shape(text, self._styles[self._roles.name])

    def serial_alphabet(self) -> Line:
        """Every cluster that a text of `Scope.SERIAL` can hold."""
        return self.line(ALPHABET, self._styles[self._roles.id])

    def line(self, text: str, style: Style) -> Line:
        return self._typesetter.fit(text, style, _BOUNDLESS).lines[0]


def _style(role: Role, assets: Assets) -> Style:
    """The role's style in the school's fonts. Each is the last resort where the other leads."""
    text, heading = assets.text_font, assets.heading_font
    own, other = (heading or text, text) if role.heading else (text, heading)
    spare = tuple(filter(None, (other, assets.fallback_font)))
    if own is None:
        return role.style._replace(spare=spare)
    # One file has one slant, and letter-spacing would pull a script face apart.
    return Style(lining_figures=True, sans=role.style.sans, own=own, spare=spare)
