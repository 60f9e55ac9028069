"""Reading a design's settings. docs/designs.md describes every key."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any, NamedTuple

from diploma_format.labels import label
from diploma_format.render.colours import Colour, Palette
from diploma_format.render.dates import DateFormat
from diploma_format.render.errors import RenderError, blaming
from diploma_format.render.geometry import MILLIMETRE, PAPERS, Margins
from diploma_format.render.tables import Table
from diploma_format.render.themes import THEMES, Theme
from diploma_format.render.wording import Wording, ready_wording

_KEYS = (
    *("base", "paper", "language", "date_format", "months", "logo", "logo_height", "background"),
    *("ornaments", "show_school_name", "align", "colours", "fonts", "wording", "signatories"),
    *("fields", "text_area", "code", "honours"),
)
SLOT = re.compile(r"\{(\w[\w -]*)\}")
_HONOURS = (
    *("honours", "honors", "latin_honors", "classification", "degree_classification"),
    *("class_of_degree", "degree_class", "distinction", "mention", "prädikat", "judicium"),
)
_NO_HONOURS = re.compile(r"(?i)yes|no|y|n|true|false|none|[\W\d]*")
_ISO_DATE = re.compile("[0-9]{4}-[0-9]{2}-[0-9]{2}")
_FONT_KEYS = ("text", "heading", "fallback")
_DEFAULT_BASE = "classic"
_ALIGNMENTS = {"left": 0.0, "centre": 0.5, "center": 0.5, "right": 1.0}
_MAX_SIGNATORIES = 3
_MAX_FIELDS = 24
_MIN_CONTRAST = 2
_LANGUAGE_TAG = re.compile("[A-Za-z]{2,3}(-[A-Za-z0-9]{2,8}){0,3}")
# No folders: a caller looks these names up in one, and must not be led out of it.
_FILE_NAME = re.compile(r"[^./\\:\x00-\x1f][^/\\:\x00-\x1f]{0,199}")


class CodePlace(StrEnum):
    PAGE = "page"
    SECOND_PAGE = "second-page"
    NONE = "none"


class Signatory(NamedTuple):
    name: str
    title: str


class Field(NamedTuple):
    column: str
    label: str


@dataclass(frozen=True)
class Settings:
    """A design's settings, checked and with defaults filled in. Lengths are in points."""

    theme: Theme
    paper: str
    language: str | None
    dates: DateFormat
    palette: Palette
    wording: Wording
    align: float
    ornaments: bool
    show_school_name: bool
    logo_height: float | None
    margins: Mapping[str, float]  # Only those that were set.
    signatories: tuple[Signatory, ...]
    fields: tuple[Field, ...] | None  # None shows all.
    files: Mapping[str, str]  # File names by the key that gives them.
    code: CodePlace
    honours: tuple[str, ...]  # The columns of which one is set as part of the award.

    @cached_property
    def named_columns(self) -> list[str]:
        """The roster's columns that the wording and the signatories name, as in "{faculty}"."""
        words = self.wording
        texts = (words.heading, words.opening, words.award, *chain(*self.signatories))
        return list(dict.fromkeys(column_key(one) for text in texts for one in SLOT.findall(text)))

    def honours_in(self, details: Mapping[str, str]) -> str | None:
        """The key of the honours, if they are words that can stand without a label."""
        for key, value in details.items():
            if column_key(key) in self.honours and not _NO_HONOURS.fullmatch(value):
                return key
        return None

    def spelled(self, detail: str) -> str:
        """A detail as it is printed: a date gets the style of the others."""
        with suppress(ValueError):
            if _ISO_DATE.fullmatch(detail):
                return self.dates(date.fromisoformat(detail))
        return detail

    def label(self, column: str) -> str:
        chosen = (each.label for each in self.fields or () if each.column == column_key(column))
        return next(chosen, "") or label(column)


def parse(data: Mapping[str, Any]) -> Settings:
    """Read a design's settings. Raises `DesignError` for the first one that is wrong."""
    top = Table(data, _KEYS)
    theme = THEMES[top.choice("base", THEMES, _DEFAULT_BASE)]
    language = _language(top)
    signatories = top.tables("signatories", (*Signatory._fields, "image"), _MAX_SIGNATORIES)
    files = dict(_files(top, signatories))
    plain = "background" not in files
    show_school_name = top.flag("show_school_name", default=True)
    if plain and not show_school_name:
        raise top.error("show_school_name", "Only a background can show the name instead.")
    words = top.table("wording", Wording._fields)
    area = top.table("text_area", Margins._fields)
    return Settings(
        theme=theme,
        paper=top.choice("paper", PAPERS, "A4"),
        language=language,
        dates=DateFormat(language, top.text("date_format"), top.texts("months", 12)),
        palette=_palette(top.table("colours", Palette._fields), theme.palette, on_ground=plain),
        wording=Wording(*map(words.text, Wording._fields, ready_wording(language))),
        align=_ALIGNMENTS[top.choice("align", _ALIGNMENTS, theme.align)],
        ornaments=top.flag("ornaments", default=plain),
        show_school_name=show_school_name,
        logo_height=_points(top, "logo_height", 5, 60) if "logo_height" in top else None,
        margins={side: _points(area, side, 0, 5000) for side in Margins._fields if side in area},
        signatories=tuple(
            Signatory(each.required_text("name"), each.text("title")) for each in signatories
        ),
        fields=_fields(top),
        files=files,
        code=CodePlace(top.choice("code", list(CodePlace), CodePlace.PAGE)),
        honours=(column_key(top.text("honours")),) if "honours" in top else _HONOURS,
    )


def defaults(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of `settings` with the base, the paper and every colour and wording filled in.

    Wrong settings are passed through, so that a form can show them beside their error.
    """
    filled = {"base": _DEFAULT_BASE, "paper": "A4", **deepcopy(_given(settings))}
    theme = THEMES.get(str(filled["base"]).strip().lower(), THEMES[_DEFAULT_BASE])
    colours = {part: str(colour) for part, colour in theme.palette._asdict().items()}
    wording = ready_wording(str(filled.get("language", "")).strip())._asdict()
    filled["colours"] = colours | _given(filled.get("colours"))
    filled["wording"] = wording | _given(filled.get("wording"))
    return filled


def asset_names(settings: Mapping[str, Any]) -> list[str]:
    """The files that `settings` refer to, once each. What is no plain file name is left out."""
    given = _given(settings)
    names = [given.get("logo"), given.get("background")]
    names += map(_given(given.get("fonts")).get, _FONT_KEYS)
    if isinstance(signatories := given.get("signatories"), list | tuple):
        names += (_given(each).get("image") for each in signatories)
    texts = (name.strip() for name in names if isinstance(name, str))
    return list(dict.fromkeys(filter(_FILE_NAME.fullmatch, texts)))


def filled_in(text: str, details: Mapping[str, str]) -> str:
    """The text with a row's values in its slots. Raises `RenderError` if the row lacks one."""
    values = {column_key(key): value for key, value in details.items()}
    if missing := [one for one in SLOT.findall(text) if column_key(one) not in values]:
        raise RenderError(f"The design prints {{{missing[0]}}}, which this row does not have.")
    return SLOT.sub(lambda slot: values[column_key(slot[1])], text)


@lru_cache(maxsize=64)
def column_key(column: str) -> str:
    """What "Student ID" and "student_id" have in common."""
    return re.sub(r"[\s_-]+", "_", column.lower())


def _given(table: object) -> dict[str, Any]:
    if not isinstance(table, Mapping):
        return {}
    return {key: value for key, value in table.items() if value is not None}


def _points(table: Table, key: str, least: float, most: float) -> float:
    return table.millimetres(key, least, most) * MILLIMETRE


def _language(top: Table) -> str | None:
    tag = top.text("language").replace("_", "-")
    if tag and not _LANGUAGE_TAG.fullmatch(tag):
        raise top.error("language", f'{tag[:40]!r} is not a language tag such as "de" or "pt-BR".')
    return tag or None


def _files(top: Table, signatories: list[Table]) -> Iterator[tuple[str, str]]:
    fonts = top.table("fonts", _FONT_KEYS)
    places = [(top, "logo"), (top, "background"), *((fonts, key) for key in _FONT_KEYS)]
    for table, key in places + [(each, "image") for each in signatories]:
        if name := table.text(key):
            if not _FILE_NAME.fullmatch(name):
                raise table.error(key, "Give a file's name, with no folder and no leading dot.")
            yield table.path(key), name


def _palette(table: Table, base: Palette, *, on_ground: bool) -> Palette:
    colours = base._asdict()
    for part in Palette._fields:
        if text := table.text(part):
            with blaming(table.path(part)):
                colours[part] = Colour.parse(text)
    for part in ("ink", "soft_ink"):
        ink, ground = colours[part], colours["ground"]
        if on_ground and ink.contrast(ground) < _MIN_CONTRAST:
            raise table.error(part, f"Text in {ink} cannot be read on a ground of {ground}.")
    return Palette(**colours)


def _fields(top: Table) -> tuple[Field, ...] | None:
    if "fields" not in top:
        return None
    fields: dict[str, Field] = {}
    for entry in top.tables("fields", Field._fields, _MAX_FIELDS):
        column = column_key(entry.required_text("column"))
        if column in fields:
            raise entry.error("column", f"{column[:40]!r} is listed twice.")
        fields[column] = Field(column, entry.text("label"))
    return tuple(fields.values())
