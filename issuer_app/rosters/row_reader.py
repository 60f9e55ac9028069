"""From a table's lines to rows, once each column has its role."""

import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from issuer_app.rosters.columns import named
from issuer_app.rosters.dates import DateColumn
from issuer_app.rosters.doubts import (
    SHIFTED,
    STRUCK_OUT,
    Doubt,
    doubt_about,
    is_placeholder,
    placeholder,
)
from issuer_app.rosters.headers import is_result, puts_family_first
from issuer_app.rosters.options import FIELD_ROLES, NAME_ORDERS, Options
from issuer_app.rosters.rows import (
    EXPIRY,
    MAX_CELL_CHARACTERS,
    BadCell,
    Column,
    Problem,
    Row,
    check_expiry,
    checked,
)
from issuer_app.rosters.tables import Cell, Doubtful, Line, Unreadable, text_of

_VALUES_REMEMBERED = 1000
_DATE_ROLES = ("awarded_on", "expires_on", "date_field")
# Chinese, Japanese and Korean, in which the family name comes first.
_FAMILY_FIRST = re.compile(
    "[ \u1100-\u11ff\u3005-\u30ff\u3400-\u9fff\uac00-\ud7a3\uf900-\ufaff\ufe00-\ufe0f"
    "\U00020000-\U0003ffff\U000e0100-\U000e01ef]+"
)
_KATAKANA = re.compile("[ \u30a0-\u30ff]+")  # In which foreign names keep their own order.
_OVERFLOW = (
    "This row has more cells than the header. Give every column a header; in a text "
    "file, put quotation marks around a cell that holds the separator."
)


class _ColumnReader:
    def __init__(self, index: int, column: Column, body: Sequence[Line], order: str | None) -> None:
        self.index = index
        self.column = column
        self.dates: DateColumn | None = None
        if column.role in _DATE_ROLES:
            self.dates = DateColumn(column.header, self._first_lines(body), order)
        # A cohort shares a few qualifications and dates, which need checking and storing once.
        self._known: dict[Cell, tuple[str, Doubt | None]] = {}

    def read(self, cell: Cell) -> tuple[str, Doubt | None]:
        """The cell's value, and any doubt about it. Raises `BadCell`."""
        if (known := self._known.get(cell)) is None:
            if isinstance(cell, Unreadable):
                raise BadCell(cell.cause)
            if self.column.role == "email" and is_placeholder(cell.strip()):
                return cell.strip(), placeholder(cell.strip())
            value = checked(self.column.role, cell)
            if self.dates and value:
                value = self.dates.read(value).isoformat()
            known = value, doubt_about(self.column.role, value) if value else None
            if len(self._known) < _VALUES_REMEMBERED:
                self._known[cell] = known
        return (known[0], cell.doubt) if isinstance(cell, Doubtful) else known

    def _first_lines(self, body: Sequence[Line]) -> dict[str, int]:
        first: dict[str, int] = {}
        for line in body:
            if len(text := text_of(line.cell(self.index))) <= MAX_CELL_CHARACTERS:
                first.setdefault(text, line.number)
        return first


class RowReader:
    """Turns lines into rows. `names` are whole names, by line, in place of those from parts."""

    def __init__(
        self,
        columns: Mapping[int, Column],
        header: Line,
        body: Sequence[Line],
        options: Options,
        names: Mapping[int, str],
    ) -> None:
        self.problems: list[Problem] = []
        self.unread: list[Line] = []
        self._options, self._skip, self._names = options, set(options.skip), names
        kept = [line for line in body if line.number not in self._skip] if self._skip else body
        self._readers = [
            _ColumnReader(index, column, kept, options.date_order)
            for index, column in columns.items()
            if column.role != "ignore"
        ]
        # A result that is not printed can still say that there is no award.
        self._readers += [
            _ColumnReader(index, replace(column, role="status"), kept, None)
            for index, column in columns.items()
            if column.role == "ignore" and is_result(column.header)
        ]
        self._headers = {column.role: column.header for column in columns.values()}
        self._places = {column.role: index for index, column in columns.items()}
        if options.design_by:
            chosen = named(columns.values(), options.design_by)
            self._places["design"] = next(at for at, one in columns.items() if one is chosen)
        self._set_widths(header, body, columns)
        by_language = puts_family_first(self._headers.get("family_name", ""))
        self._order = options.name_order or ("family-first" if by_language else "given-first")
        self._parts = self._equal_parts(body)

    def read(self, line: Line) -> Row | None:
        """The row, or nothing if it is set aside or adds to `problems`."""
        before = len(self.problems)
        row = None if line.number in self._skip else self._row(line)
        if row is None or len(self.problems) > before:
            self.unread.append(line)
            return None
        return row

    def how(self) -> list[tuple[str, str]]:
        how = [
            ("Date order", reader.dates.order)
            if reader.column.role == "awarded_on"
            else (f"Date order of {reader.column.header}", reader.dates.order)
            for reader in self._readers
            if reader.dates and reader.dates.order
        ]
        if len(roles := self._name_roles(self._order)) > 1:
            how.append(("Name", ", then ".join(self._headers[role] for role in roles)))
        return how

    def _row(self, line: Line) -> Row | None:
        if fault := line.fault or self._overflow(line):
            self.problems.append(Problem(line.number, None, fault))
            return None
        before = len(self.problems)
        if doubt := line.doubt or (SHIFTED if line.width > self._usual_width else None):
            self._settled(line, None, "", doubt)
        values, fields = self._cells(line)
        name = self._name(line, values)
        if values.get(EXPIRY):
            fields[EXPIRY] = self._expiry(line, values)
        if len(self.problems) > before:
            return None
        pages = values.get("pages") or self._parts.get(line.number, "")
        design = text_of(line.cell(self._places["design"])) if "design" in self._places else ""
        return Row(
            *(line.number, name, values["email"], sys.intern(values["qualification"])),
            *(date.fromisoformat(values["awarded_on"]), fields, values.get("file")),
            *(values.get("student_id", ""), pages, design),
        )

    def _cells(self, line: Line) -> tuple[dict[str, str], dict[str, str]]:
        """The line's values by role, and its further fields by key."""
        values, fields = {}, {}
        for reader in self._readers:
            column, cell = reader.column, line.cell(reader.index)
            try:
                value, doubt = reader.read(cell)
                if doubt:
                    value = self._settled(line, column, value, doubt)
            except BadCell as bad:
                self.problems.append(Problem(line.number, column.header, str(bad), text_of(cell)))
                continue
            if column.role not in FIELD_ROLES:
                values[column.role] = value
            elif value:
                fields[column.key] = value
        return values, fields

    def _settled(self, line: Line, column: Column | None, value: str, doubt: Doubt) -> str:
        """The value as staff have settled it. If they have not, the doubt is noted."""
        # Staff strike out a whole row, and are asked about it once.
        header = column.header if column and doubt is not STRUCK_OUT else None
        if self._options.accepts(doubt.kind, line.number, header):
            return checked("email", value) if column and column.role == "email" else value
        if column and doubt.suggestion is not None and doubt.kind in self._options.mend:
            return checked(column.role, doubt.suggestion)
        if doubt is STRUCK_OUT:
            if any(
                one.line == line.number and one.doubt == doubt.kind for one in self.problems[-9:]
            ):
                return value
            what = f"“{value}”" if value else "This row"
            doubt = doubt._replace(cause=f"{what} is struck out. Does this row still count?")
        shown = value if header else None
        self.problems.append(
            Problem(line.number, header, doubt.cause, shown, doubt.kind, doubt.suggestion)
        )
        return value

    def _expiry(self, line: Line, values: Mapping[str, str]) -> str:
        try:
            check_expiry(values[EXPIRY], values.get("awarded_on", ""))
        except BadCell as bad:
            self.problems.append(
                Problem(line.number, self._headers[EXPIRY], str(bad), values[EXPIRY])
            )
        return values[EXPIRY]

    def _set_widths(
        self, header: Line, body: Sequence[Line], columns: Mapping[int, Column]
    ) -> None:
        """Work out how many cells a line may have, counting empty ones at its end."""
        self._width = len(header.cells)
        self._full_width = max(header.width, self._width)
        # Shifted cells would spoil a last column of dates or addresses, and be found there.
        last = columns.get(self._width - 1)
        if last and last.role in (*_DATE_ROLES, "email"):
            self._full_width = sys.maxsize
        # Some programs end every line but the header with a separator.
        self._usual_width = max(self._full_width, min(line.width for line in body))
        self._all_spaced = header.spaced

    def _overflow(self, line: Line) -> str | None:
        split = line.width > self._full_width and line.spaced and not self._all_spaced
        return _OVERFLOW if split or len(line.cells) > self._width else None

    def _name_roles(self, order: str) -> list[str]:
        return [role for role in ("name", *NAME_ORDERS[order]) if role in self._headers]

    def _name(self, line: Line, values: Mapping[str, str]) -> str:
        """Join the name from its parts. Any may be empty, because some people have one name."""
        if "name" in values and "suffix" not in values:
            return values["name"]
        roles = self._name_roles(self._order)
        if line.number not in self._names and not values.keys() >= set(roles):
            return ""  # Already reported.
        name = self._names.get(line.number) or self._joined(values, roles)
        try:
            return checked("name", name)
        except BadCell as bad:
            headers = " and ".join(self._headers[role] for role in roles)
            self.problems.append(Problem(line.number, headers, str(bad), name.strip()))
            return ""

    def _joined(self, values: Mapping[str, str], roles: Sequence[str]) -> str:
        suffix = values.get("suffix", "")
        if "name" in values and values["name"].endswith(suffix):
            return values["name"]
        name = " ".join(values[role] for role in roles)
        by_script = not name.isascii() and _FAMILY_FIRST.fullmatch(name)
        if by_script and not self._options.name_order and not _KATAKANA.fullmatch(name):
            return " ".join(values[role] for role in self._name_roles("family-first"))
        return name

    def _equal_parts(self, body: Sequence[Line]) -> dict[int, str]:
        """For lines of different students that name one PDF, each student's part of it.

        Lines that are set aside count too, since their pages are still in the file.
        """
        if "file" not in self._places:
            return {}
        who = [self._places[role] for role in (*self._name_roles(self._order), "email")]
        students: dict[str, dict[tuple[str, ...], list[int]]] = {}
        for line in body:
            file, student = (
                text_of(line.cell(self._places["file"])),
                (text_of(line.cell(at)) for at in who),
            )
            students.setdefault(file.casefold(), {}).setdefault(tuple(student), []).append(
                line.number
            )
        return {
            number: f"{place}/{len(sharing)}"
            for sharing in students.values()
            if len(sharing) > 1
            for place, numbers in enumerate(sharing.values(), 1)
            for number in numbers
        }
