"""The built-in designs, on which a school's settings are laid."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from diploma_format.render.artwork import classic, modern, portrait
from diploma_format.render.artwork.drawing import Artwork
from diploma_format.render.colours import Colour, Palette
from diploma_format.render.geometry import Margins
from diploma_format.render.text.faces import Style


@dataclass(frozen=True, eq=False)
class Role:
    """How one kind of text is set. `height` is the most that it may take."""

    style: Style
    size: float
    min_size: float
    height: float
    colour: str = "ink"  # An attribute of `Palette`.
    heading: bool = False  # Whether it takes a school's heading font or its text font.


class Roles(NamedTuple):
    school: Role
    heading: Role
    phrase: Role
    name: Role
    qualification: Role
    honours: Role
    label: Role
    detail: Role
    date: Role
    id: Role
    signatory: Role
    title: Role
    small_print: Role
    warning: Role


class Theme(NamedTuple):
    description: str
    artwork: Artwork
    palette: Palette
    roles: Roles
    margins: Margins
    align: str = "centre"
    upright: bool = False
    logo_height: float = 52
    space: float = 12  # The gap of weight 1 between two rows, on a page with room to spare.


def _palette(*colours: str) -> Palette:
    return Palette(*map(Colour.parse, colours))


_SERIF = Style(lining_figures=True)
_SANS = Style(lining_figures=True, sans=True)

_CLASSIC_ROLES = Roles(
    school=Role(Style(weight=500, small_caps=True), 30, 11, 54, heading=True),
    heading=Role(Style(small_caps=True), 24, 12, 32, heading=True),
    phrase=Role(Style(italic=True), 16, 9, 42, "soft_ink"),
    name=Role(_SERIF, 48, 12, 72, heading=True),
    qualification=Role(_SERIF, 30, 10, 62, heading=True),
    honours=Role(Style(italic=True, lining_figures=True), 20, 9, 30),
    label=Role(Style(small_caps=True), 9, 6, 24, "soft_ink"),
    detail=Role(_SERIF, 13, 7, 36),
    date=Role(_SERIF, 14, 7, 20),
    id=Role(_SERIF, 11.5, 6, 20),
    signatory=Role(_SERIF, 11.5, 7, 15),
    title=Role(_SERIF, 9, 6, 17, "soft_ink"),
    small_print=Role(_SERIF, 8, 6, 20, "soft_ink"),
    warning=Role(_SERIF, 11, 5, 14, "warning"),
)
_MODERN_ROLES = Roles(
    school=Role(_SANS._replace(weight=600), 24, 10, 46, heading=True),
    heading=Role(_SANS._replace(small_caps=True), 20, 11, 28, heading=True),
    phrase=Role(_SANS, 13.5, 8, 36, "soft_ink"),
    name=Role(_SANS, 50, 12, 76, heading=True),
    qualification=Role(_SANS._replace(weight=600), 26, 10, 62, heading=True),
    honours=Role(_SANS, 18, 9, 28),
    label=Role(_SANS._replace(small_caps=True), 8.5, 6, 24, "soft_ink"),
    detail=Role(_SANS, 12.5, 7, 36),
    date=Role(_SANS, 12.5, 7, 20),
    id=Role(_SANS, 12, 6, 20),
    signatory=Role(_SANS, 11, 7, 15),
    title=Role(_SANS, 8.5, 6, 17, "soft_ink"),
    small_print=Role(_SANS, 7.5, 6, 20, "soft_ink"),
    warning=Role(_SANS, 10, 5, 14, "warning"),
)
_PORTRAIT_ROLES = _CLASSIC_ROLES._replace(
    school=replace(_CLASSIC_ROLES.school, size=27, height=64),
    name=Role(_SERIF._replace(italic=True), 48, 12, 100, heading=True),
    qualification=replace(_CLASSIC_ROLES.qualification, size=27, height=96),
)

THEMES = {
    "classic": Theme(
        "Landscape and centred, in Garamond, with an engraved border and a seal",
        classic.ARTWORK,
        _palette("#172645", "#4d525e", "#9e7d3b", "#fffdf8"),
        _CLASSIC_ROLES,
        Margins(84, 48, 84, 56),
    ),
    "modern": Theme(
        "Landscape and ranged left, in a sans-serif, with a band of flowing lines and a medallion",
        modern.ARTWORK,
        _palette("#0f3440", "#55656b", "#1fa595", "#ffffff"),
        _MODERN_ROLES,
        Margins(238, 36, 56, 48),
        align="left",
        logo_height=44,
    ),
    "portrait": Theme(
        "Upright and centred, with a laurel wreath, a fine frame and the name in italics",
        portrait.ARTWORK,
        _palette("#5a1420", "#54484a", "#a8843c", "#fdf9f0"),
        _PORTRAIT_ROLES,
        Margins(70, 66, 70, 62),
        upright=True,
        logo_height=80,
        space=18,
    ),
}
BUILT_IN: Mapping[str, str] = {name: theme.description for name, theme in THEMES.items()}
