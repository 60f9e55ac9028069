"""The head and foot of the page, which are the same on every diploma of a design."""

from diploma_format.render.artwork import code_tile
from diploma_format.render.artwork.drawing import Artwork, Ornament
from diploma_format.render.assets import Assets
from diploma_format.render.assets.images import MAX_LOGO_ASPECT
from diploma_format.render.colours import Colour
from diploma_format.render.errors import DesignError, blaming
from diploma_format.render.geometry import MILLIMETRE, PAPERS, Area, Margins
from diploma_format.render.layout.code import BLACK, TILE
from diploma_format.render.layout.setter import Setter, Text
from diploma_format.render.pdf.document import PlacedLine, Scope
from diploma_format.render.pdf.pictures import Picture
from diploma_format.render.settings import SLOT, Settings, Signatory
from diploma_format.render.themes import Role
from diploma_format.render.wording import ready_wording

_MIN_WIDTH = 300
_WARNING_HEIGHT = 15  # Kept free on every chain, so that a trial looks like the real thing.
_NAME_UNDER_LOGO = 0.75  # The share of its usual height that the school's name then has.
_LINE_OF_SMALL_PRINT = 10
_RULE_WIDTH = 180
_RULE_GAP = 24
_MAX_RULE_GAP, _MAX_GAP_AROUND_SEAL = 48, 220
_CAPTION_HEIGHT = 34
_SIGNATURE_HEIGHT = 40
_SIGNED_ROW_HEIGHT = _CAPTION_HEIGHT + _SIGNATURE_HEIGHT
_BESIDE_CODE = 18
_CODE_CONTRAST = 9  # With less, a grey copy of the code may not scan.


class Sheet:
    """Fixed text, pictures and ornaments in their places, and the areas left for a record.

    A background of any size is laid out as if it were about A4, and then enlarged by `zoom`.
    The date and the ID stand on rules at the foot while the signatories leave them one; `date`
    is None when it must join the details instead. With `coded`, `code` is the QR code's tile:
    beside the foot, opposite the seal, or under it on a narrow page. Raises `DesignError`.
    """

    def __init__(
        self, settings: Settings, assets: Assets, setter: Setter, *, coded: bool = False
    ) -> None:
        self._settings, self._assets, self._setter = settings, assets, setter
        self._roles = settings.theme.roles
        artwork = settings.theme.artwork
        self._artwork = artwork if settings.ornaments else Artwork(artwork.frame)
        self.size, self.zoom = _page(settings, assets)
        self._area = self._text_area()

        self.ornaments: list[tuple[Ornament, Area]] = []
        self.pictures: list[tuple[Picture, Area]] = []
        self.rules: list[Area] = []
        self.date: Area | None = None
        self.date_caption: list[PlacedLine] = []
        self.foot: list[PlacedLine] = []
        self.varying_signatories: list[tuple[Signatory, Area]] = []  # Each with its rule.

        self.warning = self._band(self._area.top - _WARNING_HEIGHT, _WARNING_HEIGHT)
        self.school, top = self._head(self.warning.bottom)
        self.code: Area | None = None
        self.code_colour = BLACK
        self._seal = self._artwork.seal
        self._foot = self._area
        side = TILE / min(self.zoom, 1)
        beside = self._beside_code(side) if coded else 0
        self.registration = self._foot._replace(height=_LINE_OF_SMALL_PRINT)
        self.small_print: list[PlacedLine] = []
        self.id: Area
        bottom = self._small_print(coded) + 14
        if coded and not beside:
            left = self._area.aligned(side, settings.align)
            self._add_code(Area(left, bottom - 4, side, side))
            bottom += side + 14
        bottom = self._ruled_row(bottom + (_LINE_OF_SMALL_PRINT if beside else 0))
        bottom = max(bottom, beside) + 8
        self.body = self._band(bottom, top - bottom)

    def _beside_code(self, side: float) -> float:
        """Put the code in a corner and narrow the foot, if there is room. Returns its top."""
        area, centred = self._area, self._settings.align == 0.5
        taken = side + _BESIDE_CODE
        width = area.width - taken * (2 if centred else 1)
        if width < _MIN_WIDTH:
            return 0
        self._foot = area._replace(left=area.aligned(width, self._settings.align), width=width)
        corner = 0 if self._settings.align == 1 else 1
        tile = Area(area.aligned(side, corner), area.bottom + 2, side, side)
        self._add_code(tile)
        if centred and self._seal:
            self._add_ornament(self._seal, tile._replace(left=area.left).inset(2), 0.5)
            self._seal = None
        return tile.top

    def _add_code(self, tile: Area) -> None:
        self.code, palette = tile, self._settings.palette
        white = Colour(1, 1, 1)
        if palette.ink.contrast(white) >= _CODE_CONTRAST:
            self.code_colour = palette.ink
        if self._assets.background or self.code_colour.contrast(palette.ground) < _CODE_CONTRAST:
            self.ornaments.append((code_tile.WHITE, tile))
        if self._settings.ornaments:
            self.ornaments.append((code_tile.FRAME, tile))

    def _text_area(self) -> Area:
        chosen = {side: length / self.zoom for side, length in self._settings.margins.items()}
        usual = self._settings.theme.margins._asdict()
        left, top, right, bottom = Margins(**usual | chosen)
        area = Area(left, bottom, self.size[0] - left - right, self.size[1] - top - bottom)
        if area.width < _MIN_WIDTH:
            least = _MIN_WIDTH * self.zoom / MILLIMETRE
            raise DesignError("text_area", f"Leave {least:.0f} mm or more between left and right.")
        return area

    def _band(self, bottom: float, height: float) -> Area:
        return self._area._replace(bottom=bottom, height=height)

    def _head(self, top: float) -> tuple[Area, float]:
        """Place the logo and the divider. Returns the name's area, and where the body starts."""
        settings, logo, emblem = self._settings, self._assets.logo, self._artwork.emblem
        name_height = self._roles.school.height
        if logo or emblem:
            chosen = settings.logo_height
            height = chosen / self.zoom if chosen else settings.theme.logo_height
            width = min(height * MAX_LOGO_ASPECT, self._area.width)
            top -= height
            room = Area(self._area.aligned(width, settings.align), top, width, height)
            if logo:
                self._add_picture(logo, room)
            elif emblem:
                self._add_ornament(emblem, room, settings.align)
            name_height *= _NAME_UNDER_LOGO
            top -= 2
        if not settings.show_school_name:
            return self._band(top, 0), top
        name = self._band(top - name_height, name_height)
        if divider := self._artwork.divider:
            room = self._band(name.bottom - 11 - divider.height / 2, divider.height)
            self._add_ornament(divider, room, settings.align)
        return name, name.bottom - 21

    def _small_print(self, coded: bool) -> float:
        """Place the lines above the registration, and return the top of the highest."""
        words, top, foot = self._settings.wording.how_to_verify, self.registration.top, self._foot
        if coded and words == ready_wording(self._settings.language).how_to_verify:
            words = ""  # It calls a print a mere copy, which the code has made untrue.
        advice = self._fixed("wording.how_to_verify", words, self._roles.small_print, foot.width)
        self.small_print += self._setter.stand(advice, foot._replace(bottom=top))
        top += advice.height
        if not self._settings.signatories:
            return top
        self.id = foot._replace(bottom=top + 2, height=12)
        return self.id.top - 8

    def _ruled_row(self, bottom: float) -> float:
        """Place the rules, with what stands on and under them. Returns the top of the row."""
        signatories, words = self._settings.signatories, self._settings.wording
        count = max(len(signatories), 2)
        seal = self._seal if count == 2 else None
        level = bottom + (_CAPTION_HEIGHT if seal or signatories else _CAPTION_HEIGHT / 2)
        self.rules = self._rule_areas(count, level, seal)
        free = list(self.rules)
        if len(signatories) < 2:
            self.date = self._above(free[0])
            self.date_caption = self._caption(free.pop(0), "date_label", words.date_label)
        if not signatories:
            self.id = self._above(free[0])
            self.foot += self._caption(free.pop(0), "id_label", words.id_label)
        for index, rule in enumerate(free):
            self._add_signatory(index, rule)

        top = level + (_SIGNATURE_HEIGHT if signatories else self._roles.date.height)
        if seal is None:
            return top
        left, right = self.rules
        middle = (left.left + left.width + right.left) / 2
        height = _SIGNED_ROW_HEIGHT if signatories else seal.height
        self._add_ornament(seal, Area(middle - seal.width / 2, bottom, seal.width, height), 0.5)
        return bottom + height

    def _rule_areas(self, count: int, level: float, seal: Ornament | None) -> list[Area]:
        least_gap = _RULE_GAP + (seal.width if seal else 0)
        width = min((self._foot.width - least_gap * (count - 1)) / count, _RULE_WIDTH)
        most_gap = _MAX_GAP_AROUND_SEAL if seal else _MAX_RULE_GAP
        step = width + min((self._foot.width - count * width) / (count - 1), most_gap)
        left = self._foot.aligned(step * (count - 1) + width, self._settings.align)
        return [Area(left + index * step, level, width, 0) for index in range(count)]

    def _above(self, rule: Area) -> Area:
        return rule._replace(bottom=rule.bottom + 3, height=self._roles.date.height)

    def _caption(self, rule: Area, key: str, words: str) -> list[PlacedLine]:
        text = self._fixed(f"wording.{key}", words, self._roles.label, rule.width)
        return list(self._setter.stack([text], rule, rule.bottom - 4))

    def _add_signatory(self, index: int, rule: Area) -> None:
        name, title = self._settings.signatories[index]
        texts = [
            self._fixed(f"signatories.{index}.name", name, self._roles.signatory, rule.width),
            self._fixed(f"signatories.{index}.title", title, self._roles.title, rule.width),
        ]
        if SLOT.search(name + title):
            self.varying_signatories.append((Signatory(name, title), rule))
        else:
            self.foot += self._setter.stack(texts, rule, rule.bottom - 3)
        if signature := self._assets.signatures.get(index):
            room = rule._replace(bottom=rule.bottom + 1, height=_SIGNATURE_HEIGHT - 1)
            self._add_picture(signature, room)

    def _add_picture(self, picture: Picture, room: Area) -> None:
        area = room.holding(picture.width, picture.height, self._settings.align)
        self.pictures.append((picture, area))

    def _add_ornament(self, ornament: Ornament, room: Area, align: float) -> None:
        self.ornaments.append((ornament, room.holding(ornament.width, ornament.height, align)))

    def _fixed(self, key: str, words: str, role: Role, width: float = 0) -> Text:
        with blaming(key):
            return self._setter.text(words, role, Scope.COHORT, width or self._area.width)


def _page(settings: Settings, assets: Assets) -> tuple[tuple[float, float], float]:
    """The size at which the page is laid out, and the zoom that gives its true size."""
    if assets.background is None:
        long, short = PAPERS[settings.paper]
        return ((short, long) if settings.theme.upright else (long, short)), 1
    width, height = assets.background.size
    long, short = PAPERS["A4"]
    zoom = min(max(width, height) / long, min(width, height) / short)
    return (width / zoom, height / zoom), zoom
