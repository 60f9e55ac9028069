"""Fitting a QR code into its tile, and the page that explains checking."""

from collections.abc import Sequence

from diploma_format.record import Record
from diploma_format.render import wording
from diploma_format.render.colours import Colour
from diploma_format.render.errors import NoRoom, blaming
from diploma_format.render.geometry import MILLIMETRE, Area
from diploma_format.render.layout.setter import Setter
from diploma_format.render.pdf.document import Page, PlacedLine, Scope
from diploma_format.render.pdf.qr import PlacedSymbol, Symbol
from diploma_format.render.settings import Settings

TILE = 108  # A code of 400 bytes and its quiet zone, at the smallest module: 38 mm.
BLACK = Colour(0, 0, 0)

_MIN_MODULE = 0.38 * MILLIMETRE
_QUIET_MODULES = 4
_MIN_MARGIN = 7
_LARGE_TILE = 160
_COLUMN, _TEXT_HEIGHT = 400, 90
_ADDRESS_HEIGHT = 17
LABEL = (TILE, TILE + _ADDRESS_HEIGHT)


def in_tile(symbol: Symbol, tile: Area, zoom: float = 1) -> Area:
    """Where the symbol stands in a square tile, with its quiet zone. Raises `NoRoom`."""
    margin = max(tile.width * _QUIET_MODULES / (symbol.modules + 2 * _QUIET_MODULES), _MIN_MARGIN)
    area = tile.inset(margin)
    if area.width * zoom / symbol.modules < _MIN_MODULE:
        raise NoRoom("The name and the qualification are too long for a code of this size.")
    return area


def around(lines: Sequence[PlacedLine]) -> Area | None:
    """The area that these lines cover."""
    if not lines:
        return None
    left, bottom = min(one.x for one in lines), lines[-1].y - lines[-1].line.descent
    top = lines[0].y + lines[0].line.ascent
    return Area(left, bottom, max(one.line.width for one in lines), top - bottom)


class CodePages:
    """Sets a code apart from a design's sheet, in black on white, in the design's type."""

    def __init__(self, settings: Settings, setter: Setter) -> None:
        self._settings, self._setter = settings, setter

    def rehearse(self) -> None:
        """Raise `DesignError` for wording that cannot be shown."""
        roles = self._settings.theme.roles
        keys = {
            "check_at": roles.small_print,
            "check_title": roles.heading,
            "check_steps": roles.detail,
        }
        for key, role in keys.items():
            with blaming(f"wording.{key}"):
                text = getattr(self._settings.wording, key)
                # In the role's own height, but for the steps, which have half a page.
                self._setter.text(text, role, Scope.COHORT, _COLUMN, 50 * (key == "check_steps"))

    def explaining(
        self, record: Record, symbol: Symbol, size: tuple[float, float], zoom: float = 1
    ) -> Page:
        """A page of its own, which says whose diploma this is and how to check it."""
        roles, words = self._settings.theme.roles, self._settings.wording
        side = max(_LARGE_TILE, (symbol.modules + 2 * _QUIET_MODULES + 8) * _MIN_MODULE) / min(
            zoom, 1
        )
        column = Area((size[0] - _COLUMN) / 2, 0, _COLUMN, 0)
        above = [
            (words.check_title, roles.heading, Scope.COHORT, 0),
            (record.recipient_name, roles.detail, Scope.STUDENT, 14),
            (record.id, roles.id, Scope.STUDENT, 3),
        ]
        below = [
            (wording.address(symbol.link), roles.detail, Scope.COHORT, 12 + side + 6),
            (words.check_steps, roles.detail, Scope.COHORT, 18),
        ]
        texts = [
            (
                self._setter.text(text, role, scope, _COLUMN, _TEXT_HEIGHT)._replace(colour=BLACK),
                gap,
            )
            for text, role, scope, gap in above + below
        ]
        top, blocks = (size[1] + sum(text.height + gap for text, gap in texts)) / 2, []
        if top > size[1]:
            raise NoRoom("The page is too small for a code.")
        for text, gap in texts:
            blocks.append((top, list(self._setter.stack([text], column, top - gap))))
            top -= gap + text.height
        under_id, address = blocks[len(above)]
        tile = Area(column.aligned(side, self._settings.align), under_id - 12 - side, side, side)
        code = PlacedSymbol(symbol, in_tile(symbol, tile, zoom), BLACK, around(address))
        return Page([line for _, lines in blocks for line in lines], code)

    def label(self, symbol: Symbol) -> Page:
        """The code above its address, in an area of `LABEL`'s size, to put on another's page."""
        role = self._settings.theme.roles.small_print
        room = Area(3, 0, TILE - 6, _ADDRESS_HEIGHT)
        text = self._setter.text(
            wording.address(symbol.link), role, Scope.COHORT, room.width, room.height
        )
        lines = list(self._setter.stack([text._replace(colour=BLACK)], room, room.top))
        tile = Area(0, _ADDRESS_HEIGHT, TILE, TILE)
        return Page(lines, PlacedSymbol(symbol, in_tile(symbol, tile), BLACK, around(lines)))
