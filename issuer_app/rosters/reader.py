"""A roster, as an office saved it, read into rows."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from issuer_app.rosters.columns import assign
from issuer_app.rosters.dates import DateColumn
from issuer_app.rosters.formats import read_table
from issuer_app.rosters.headers import find_header, looks_like_student
from issuer_app.rosters.options import FIELD_ROLES, NAME_ORDERS, Options
from issuer_app.rosters.rows import (
    EXPIRY,
    MAX_CELL_CHARACTERS,
    BadCell,
    BadRows,
    Column,
    Problem,
    Row,
    check_expiry,
    checked,
)
from issuer_app.rosters.tables import Cell, Line, NotARoster, TooLarge, Unreadable, text_of

__all__ = ["MAX_ROSTER_BYTES", "Column", "Roster", "read_roster"]

MAX_ROSTER_BYTES = 100_000_000

_NO_OPTIONS = Options()
_VALUES_REMEMBERED = 1000


@dataclass(frozen=True)
class Roster:
    rows: list[Row]
    columns: list[Column]
    how: list[tuple[str, str]]
    """Labels and values that tell a person how the file was read."""


def read_roster(data: bytes, options: Options = _NO_OPTIONS, *, with_files: bool = False) -> Roster:
    """Read every row. Raises `Ambiguous` with a question, or `BadRows` with every problem.

    With `with_files`, a column must name each student's finished PDF.
    """
    options.check()
    if len(data) > MAX_ROSTER_BYTES:
        raise TooLarge(f"A roster is at most {MAX_ROSTER_BYTES // 10**6} MB.")
    lines, how = read_table(data, options)
    if not lines:
        raise NotARoster("The roster has no students.")

    at = find_header(lines)
    titles, header = lines[:at], lines[at]
    body = [line for line in lines[at + 1 :] if line.cells != header.cells]  # Once on every page.
    if not body:
        raise NotARoster("The roster has no students.")
    columns = assign(header, body, options.columns, with_files=with_files)
    reader = _RowReader(columns, body, len(header.cells), options)

    lines.clear()
    rows = [row for line in _drained(body) if (row := reader.read(line))]
    problems = reader.problems + [
        Problem(line.number, None, "This looks like a student, but is above the header.")
        for line in titles
        if looks_like_student(line)
    ]
    if problems:
        raise BadRows(problems, list(columns.values()))
    return Roster(
        rows, list(columns.values()), [*how, ("Header line", str(header.number)), *reader.how()]
    )


def _drained(lines: list[Line]) -> Iterator[Line]:
    """Yield the lines and let go of each, so that a large roster is not held twice."""
    lines.reverse()
    while lines:
        yield lines.pop()


class _ColumnReader:
    def __init__(self, index: int, column: Column, body: Sequence[Line], order: str | None) -> None:
        self.index = index
        self.column = column
        self.dates: DateColumn | None = None
        if column.role in ("awarded_on", "expires_on", "date_field"):
            self.dates = DateColumn(column.header, self._first_lines(body), order)
        # A cohort shares a few qualifications and dates, which need checking and storing once.
        self._known: dict[Cell, str] = {}

    def read(self, cell: Cell) -> str:
        if (known := self._known.get(cell)) is not None:
            return known
        if isinstance(cell, Unreadable):
            raise BadCell(cell.cause)
        value = checked(self.column.role, cell)
        if self.dates and value:
            value = self.dates.read(value).isoformat()
        if len(self._known) < _VALUES_REMEMBERED:
            self._known[cell] = value
        return value

    def _first_lines(self, body: Sequence[Line]) -> dict[str, int]:
        first: dict[str, int] = {}
        for line in body:
            if len(text := text_of(line.cell(self.index))) <= MAX_CELL_CHARACTERS:
                first.setdefault(text, line.number)
        return first


class _RowReader:
    def __init__(
        self, columns: Mapping[int, Column], body: Sequence[Line], width: int, options: Options
    ) -> None:
        self.problems: list[Problem] = []
        self._width = width
        self._readers = [
            _ColumnReader(index, column, body, options.date_order)
            for index, column in columns.items()
            if column.role != "ignore"
        ]
        self._headers = headers = {column.role: column.header for column in columns.values()}
        name_roles = ("name", *NAME_ORDERS[options.name_order or "given-first"])
        self._name_headers = {role: headers[role] for role in name_roles if role in headers}

    def read(self, line: Line) -> Row | None:
        """The row, or nothing if it adds to `problems`."""
        if fault := line.fault or self._overflow(line):
            self.problems.append(Problem(line.number, None, fault))
            return None
        problems_before = len(self.problems)
        values, fields = {}, {}
        for reader in self._readers:
            column = reader.column
            try:
                value = reader.read(line.cell(reader.index))
            except BadCell as bad:
                self.problems.append(Problem(line.number, column.header, str(bad)))
                continue
            if column.role not in FIELD_ROLES:
                values[column.role] = value
            elif value:
                fields[column.key] = value
        name = self._name(line, values)
        if values.get(EXPIRY):
            fields[EXPIRY] = self._expiry(line, values)
        if len(self.problems) > problems_before:
            return None
        email, qualification = values["email"], sys.intern(values["qualification"])
        awarded_on = date.fromisoformat(values["awarded_on"])
        file, number = values.get("file"), values.get("student_id", "")
        return Row(line.number, name, email, qualification, awarded_on, fields, file, number)

    def how(self) -> list[tuple[str, str]]:
        how = [
            ("Date order", reader.dates.order)
            if reader.column.role == "awarded_on"
            else (f"Date order of {reader.column.header}", reader.dates.order)
            for reader in self._readers
            if reader.dates and reader.dates.order
        ]
        if len(self._name_headers) > 1:
            how.append(("Name", ", then ".join(self._name_headers.values())))
        return how

    def _expiry(self, line: Line, values: Mapping[str, str]) -> str:
        try:
            check_expiry(values[EXPIRY], values.get("awarded_on", ""))
        except BadCell as bad:
            self.problems.append(Problem(line.number, self._headers[EXPIRY], str(bad)))
        return values[EXPIRY]

    def _overflow(self, line: Line) -> str | None:
        if len(line.cells) <= self._width:
            return None
        return (
            "This row has more cells than the header. Give every column a header; in a text "
            "file, put quotation marks around a cell that holds the separator."
        )

    def _name(self, line: Line, values: Mapping[str, str]) -> str:
        """Join the name from its parts. Any may be empty, because some people have one name."""
        if "name" in values or not self._name_headers.keys() <= values.keys():
            return values.get("name", "")  # Whole, or already reported.
        try:
            return checked("name", " ".join(values[role] for role in self._name_headers))
        except BadCell as bad:
            headers = " and ".join(self._name_headers.values())
            self.problems.append(Problem(line.number, headers, str(bad)))
            return ""
