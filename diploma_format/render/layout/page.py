"""Placing a record's text on a design's sheet."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import lru_cache
from math import ceil
from typing import NamedTuple

from diploma_format.record import MAX_CHAIN_ID, Record
from diploma_format.render import wording
from diploma_format.render.assets import Assets
from diploma_format.render.errors import DesignError, RenderError, blaming
from diploma_format.render.geometry import Area
from diploma_format.render.layout.code import CodePages, around, in_tile
from diploma_format.render.layout.setter import Setter, Text
from diploma_format.render.layout.sheet import Sheet
from diploma_format.render.pdf.document import Page, PlacedLine, Scope
from diploma_format.render.pdf.qr import PlacedSymbol, Symbol
from diploma_format.render.settings import SLOT, Settings, column_key, filled_in
from diploma_format.render.text.breaking import even_rows
from diploma_format.render.text.characters import visible
from diploma_format.render.text.faces import Style
from diploma_format.render.text.fitting import Line
from diploma_format.render.themes import Role

_MIN_COLUMN, _MAX_COLUMNS = 125, 4
_GUTTER = 16
_MIN_SPACE = 3.5
_SCALES = (1, 0.92, 0.84, 0.76, 0.68, 0.6)  # Tried in turn when the page is crowded.


class _Cell(NamedTuple):
    """Texts one above the other, in a width."""

    texts: Sequence[Text]
    width: float


class _Row(NamedTuple):
    """Cells side by side, below a gap of the given weight."""

    cells: Sequence[_Cell]
    height: float
    gap: float


class Layout:
    """Places records on one sheet, which with `coded` has room for a QR code."""

    def __init__(
        self, settings: Settings, assets: Assets, *, development: bool = False, coded: bool = False
    ) -> None:
        self._settings, self._roles = settings, settings.theme.roles
        self._development = development
        self.setter = Setter(settings, assets)
        self.sheet = Sheet(settings, assets, self.setter, coded=coded)
        self._width = self.sheet.body.width
        self._columns = min(int(self._width / _MIN_COLUMN), _MAX_COLUMNS)
        # What follows is the same for a whole cohort, or for much of one.
        self._head = lru_cache(maxsize=4)(self._place_head)
        self._phrases = lru_cache(maxsize=len(_SCALES))(self._set_phrases)
        self._date = lru_cache(maxsize=64)(settings.dates)
        self._label = lru_cache(maxsize=64)(settings.label)

    def place(self, record: Record, symbol: Symbol | None = None) -> Page:
        """The page, with its lines in reading order. It shows the code if the sheet has room."""
        sheet, last_line = self.sheet, self._last_line(record, symbol)
        lines = [*self._head(record.issuer_name), *self._body(record), *self._foot(record)]
        if symbol is None or sheet.code is None:
            return Page(lines + last_line)
        address = around(last_line) if wording.address(symbol.link) else None
        area = in_tile(symbol, sheet.code, sheet.zoom)
        return Page(lines + last_line, PlacedSymbol(symbol, area, sheet.code_colour, address))

    def stamp(self) -> Line:
        """The word that marks a specimen."""
        return self.setter.line(wording.SPECIMEN, Style(weight=600, sans=True))

    def rehearse(self) -> None:
        """Raise `DesignError` for any setting that leaves a plain record no way to be shown."""
        settings, roles = self._settings, self._roles
        self._phrases(_SCALES[-1])
        fields = settings.fields or ()
        for index, field in enumerate(fields):
            with blaming(f"fields.{index}.{'label' if field.label else 'column'}"):
                self._fit_label(self._label(field.column), _SCALES[-1])
        CodePages(settings, self.setter).rehearse()
        for key in ("date_label", "id_label", "chain_label", "registry_label", "expiry_label"):
            with blaming(f"wording.{key}"):
                text = getattr(settings.wording, key)
                self.setter.text(text, roles.small_print, Scope.COHORT, self._width / 3, 10)
        width = (self.sheet.date or self.sheet.body).width
        with blaming("months" if settings.dates.has_own_months else "date_format"):
            for month in range(1, 13):
                self.setter.text(self._date(date(2000, month, 28)), roles.date, Scope.AWARD, width)

        named = dict.fromkeys(settings.named_columns, "0")
        record = _plain_record()._replace(details=named)
        with blaming("wording.registry_label"):
            self._registration(record)
        if self._arrange(record) is None:
            cause = "Too little height is left for a name and a qualification. Enlarge the area."
            raise DesignError("text_area", cause)
        if (
            self._arrange(record._replace(details=named | {each.column: "0" for each in fields}))
            is None
        ):
            raise DesignError("fields", f"{len(fields)} fields do not fit on the page.")

    def _place_head(self, school: str) -> list[PlacedLine]:
        sheet, roles = self.sheet, self._roles
        lines: list[PlacedLine] = []
        if self._development:
            text = self._set("The warning", wording.DEVELOPMENT, roles.warning, Scope.COHORT)
            lines += self.setter.stack([text], sheet.warning, sheet.warning.top)
        if self._settings.show_school_name:
            subject = "The school's name"
            _require(subject, school)
            text = self._set(subject, school, roles.school, Scope.COHORT, room=sheet.school)
            lines += self.setter.stand(text, sheet.school)
        return lines

    def _body(self, record: Record) -> Iterator[PlacedLine]:
        arrangement = self._arrange(record)
        if arrangement is None:
            raise RenderError(
                f"The name, the qualification and {len(record.details)} details do not fit on one "
                "page, even in the smallest type. Shorten them, or leave some details out."
            )
        rows, top, space = arrangement
        for cells, height, gap in rows:
            top -= gap * space
            width = sum(cell.width for cell in cells) + _GUTTER * (len(cells) - 1)
            left = self.sheet.body.aligned(width, self._settings.align)
            for cell in cells:
                yield from self.setter.stack(cell.texts, Area(left, top, cell.width, 0), top)
                left += cell.width + _GUTTER
            top -= height

    def _arrange(self, record: Record) -> tuple[list[_Row], float, float] | None:
        """The body's rows at the largest scale that fits, their top, and the unit of their gaps."""
        body = self.sheet.body
        for scale in _SCALES:
            rows = [*self._statement(record, scale), *self._details(record, scale)]
            spare = body.height - sum(row.height for row in rows)
            gaps = sum(row.gap for row in rows)
            space = min(spare / (gaps + 1), self._settings.theme.space)
            if space >= _MIN_SPACE * scale:
                return rows, body.top - (spare - space * gaps) / 2, space
        return None

    def _statement(self, record: Record, scale: float) -> list[_Row]:
        roles = self._roles
        _require("The name", record.recipient_name)
        _require("The qualification", record.qualification)
        heading, opening, award = self._phrases(scale)
        if self._settings.named_columns:
            heading, opening, award = self._own_phrases(record, scale)
        name = self._set("The name", record.recipient_name, roles.name, Scope.STUDENT, scale)
        qualification = self._set(
            "The qualification", record.qualification, roles.qualification, Scope.AWARD, scale
        )
        key = self._settings.honours_in(record.details)
        words = record.details[key] if key else ""
        honours = self._set("The honours", words, roles.honours, Scope.STUDENT, scale)
        texts = (
            (heading, 0),
            (opening, 1 if heading.lines else 0),
            (name, 0.8),
            (award, 0.8),
            (qualification, 0.9),
            (honours, 0.3),
        )
        return [
            _Row([_Cell([text], self._width)], text.height, gap)
            for text, gap in texts
            if text.lines
        ]

    def _set_phrases(self, scale: float) -> list[Text]:
        texts = []
        for key, words, role in self._wording():
            with blaming(f"wording.{key}"):
                texts.append(self.setter.text(words, role, Scope.COHORT, self._width, 0, scale))
        return texts

    def _own_phrases(self, record: Record, scale: float) -> Iterator[Text]:
        for (_, words, role), shared in zip(self._wording(), self._phrases(scale), strict=True):
            own = filled_in(words, record.details)
            yield (
                self._set("The wording", own, role, Scope.AWARD, scale)
                if SLOT.search(words)
                else shared
            )

    def _wording(self) -> list[tuple[str, str, Role]]:
        roles = self._roles
        phrases = {"heading": roles.heading, "opening": roles.phrase, "award": roles.phrase}
        return [(key, getattr(self._settings.wording, key), role) for key, role in phrases.items()]

    def _details(self, record: Record, scale: float) -> list[_Row]:
        """A grid in which a long entry spans as many columns as it needs."""
        honours, named = self._settings.honours_in(record.details), self._settings.named_columns
        entries = [
            (
                f"The detail {key[:40]!r}",
                self._label(key),
                self._settings.spelled(value),
                Scope.STUDENT,
            )
            for key, value in record.details.items()
            if key != honours and not (named and column_key(key) in named)
        ]
        if record.expires_on:
            label = self._settings.wording.expiry_label
            entries.insert(0, ("The expiry", label, self._date(record.expires_on), Scope.AWARD))
        if self.sheet.date is None:
            label = self._settings.wording.date_label
            entries.insert(0, ("The date", label, self._date(record.awarded_on), Scope.AWARD))
        column = (self._width + _GUTTER) / self._columns
        cells, spans = [], []
        for subject, label, value, scope in entries:
            try:
                caption = self._fit_label(label, scale)
            except RenderError as error:
                raise _about(subject, error) from None
            text = self._set(subject, value, self._roles.detail, scope, scale)
            widest = max(caption.width, text.width)
            spans.append(min(ceil((widest + _GUTTER) / column), self._columns))
            cells.append(_Cell([caption, text], spans[-1] * column - _GUTTER))
        heights = [sum(text.height for text in cell.texts) for cell in cells]
        rows = even_rows(spans, self._columns)
        return [_Row(cells[row], max(heights[row]), gap=1 if row.start else 2) for row in rows]

    def _fit_label(self, label: str, scale: float) -> Text:
        return self.setter.text(label, self._roles.label, Scope.COHORT, self._width, 0, scale)

    def _foot(self, record: Record) -> Iterator[PlacedLine]:
        sheet, roles = self.sheet, self._roles
        if sheet.date:
            words = self._date(record.awarded_on)
            text = self._set("The date", words, roles.date, Scope.AWARD, room=sheet.date)
            yield from self.setter.stand(text, sheet.date)
            yield from sheet.date_caption
        if self._settings.signatories:
            yield from sheet.foot
            for signatory, rule in sheet.varying_signatories:
                texts = [
                    self._set(
                        "The signatory",
                        filled_in(words, record.details),
                        role,
                        Scope.AWARD,
                        room=rule,
                    )
                    for words, role in zip(signatory, (roles.signatory, roles.title), strict=True)
                ]
                yield from self.setter.stack(texts, rule, rule.bottom - 3)
            yield from self._labelled_id(record.id)
        else:
            text = self._set("The ID", record.id, roles.id, Scope.STUDENT, room=sheet.id)
            yield from self.setter.stand(text, sheet.id)
            yield from sheet.foot
        yield from sheet.small_print

    def _last_line(self, record: Record, symbol: Symbol | None) -> list[PlacedLine]:
        """Where to check the diploma or, if it has no such address, its registry."""
        room, role = self.sheet.registration, self._roles.small_print
        if address := wording.address(symbol.link) if symbol else "":
            # The words ask the reader to scan, so they stand only beside the code.
            words = f"{self._settings.wording.check_at} {address}" if self.sheet.code else address
            try:
                text = self._set("The address", words, role, Scope.COHORT, room=room)
            except RenderError:
                text = self._set("The address", address, role, Scope.COHORT, room=room)
        else:
            text = self._registration(record)
        return list(self.setter.stand(text, room))

    def _labelled_id(self, diploma_id: str) -> Iterator[PlacedLine]:
        """The ID after its label, on one line of the small print."""
        area, role = self.sheet.id, self._roles.small_print
        half = area._replace(width=area.width / 2)
        label = self._set("The ID", self._settings.wording.id_label, role, Scope.COHORT, room=half)
        value = self._set("The ID", diploma_id, role, Scope.STUDENT, room=half)
        space = role.size / 2 if label.lines else 0
        left = area.aligned(label.width + space + value.width, self._settings.align)
        for text in (label, value):
            yield from self.setter.stand(text, Area(left, area.bottom, text.width, 0))
            left += text.width + space

    def _registration(self, record: Record) -> Text:
        words, role = self._settings.wording.registration(record), self._roles.small_print
        return self._set("The registry", words, role, Scope.COHORT, room=self.sheet.registration)

    def _set(
        self,
        subject: str,
        text: str,
        role: Role,
        scope: Scope,
        scale: float = 1,
        room: Area | None = None,
    ) -> Text:
        """Fit a text, across the body unless `room` is given. `subject` names it in an error."""
        width, height = (room.width, room.height) if room else (self._width, 0)
        try:
            return self.setter.text(text, role, scope, width, height, scale)
        except RenderError as error:
            raise _about(subject, error) from None


def _about(subject: str, error: RenderError) -> RenderError:
    return type(error)(f"{subject}: {error}")


def _require(subject: str, text: str) -> None:
    if not visible(text).strip():
        raise RenderError(f"{subject} is blank.")


def _plain_record() -> Record:
    address = "0x" + "D" * 40  # The widest hexadecimal digit.
    return Record.new(
        chain_id=MAX_CHAIN_ID,
        registry=address,
        issuer_address=address,
        issuer_name="School",
        recipient_name="Name",
        qualification="Qualification",
        awarded_on=date(2000, 9, 28),
    )
