"""One graduate's row, and what makes it acceptable, wherever it was typed."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from issuer_app.core.addresses import email_fault
from issuer_app.core.errors import Refusal
from issuer_app.rosters.damage import damage

REQUIRED_COLUMNS = ("name", "email", "qualification", "awarded_on")
MAX_CELL_CHARACTERS = 500
EXPIRY = "expires_on"  # The further field that holds the last day of validity, as an ISO date.

# The further fields that hold a student number, best first.
NUMBER_KEYS = (
    *("student_id", "studentid", "student_number", "student_no", "student_nr", "student_num"),
    *("matriculation_number", "matriculation_no", "matric_no", "matrikelnummer", "matrikelnr"),
    *("matrikel_nr", "studentnummer", "numéro_étudiant", "numéro_d_étudiant", "matricola"),
    *("matrícula", "número_de_estudiante", "numer_albumu", "nr_albumu", "opiskelijanumero"),
)

# What copying from the web leaves behind. The joiners, U+200C and U+200D, are part of spelling.
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202c\u2060\u2066-\u2069\ufeff]")


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    name: str
    email: str
    qualification: str
    awarded_on: date
    fields: Mapping[str, str] = field(default_factory=dict)
    file: str | None = None
    """The name of the student's finished PDF, where the school brings its own."""
    unprinted_number: str = ""

    @property
    def number(self) -> str:
        """The student number, or "" if the row has none."""
        return self.unprinted_number or number_in(self.fields)


@dataclass(frozen=True)
class Column:
    header: str
    role: str
    key: str
    """What the column is called as a further field: `student_id` for "Student ID"."""
    example: str


@dataclass(frozen=True, slots=True)
class Problem:
    line: int
    column: str | None
    cause: str

    def __str__(self) -> str:
        return f"Line {self.line}{f', {self.column}' if self.column else ''}: {self.cause}"


class BadRows(Refusal):
    def __init__(self, problems: Sequence[Problem], columns: Sequence[Column] = ()) -> None:
        self.problems = sorted(problems, key=lambda problem: problem.line)
        self.columns = list(columns)
        lines = "\n".join(f"  {problem}" for problem in self.problems)
        super().__init__(f"Nothing was issued. Mend the roster and try again.\n{lines}")


class BadCell(Refusal):
    """The cause alone: whoever catches it knows the line and the column."""


def number_in(fields: Mapping[str, str]) -> str:
    """The student number among a diploma's further fields, or ""."""
    by_key = {key.lower(): value for key, value in fields.items()}
    return next((by_key[key] for key in NUMBER_KEYS if key in by_key), "")


def tidy(cell: str) -> str:
    if cell.isascii():
        return " ".join(cell.split())
    return unicodedata.normalize("NFC", " ".join(_INVISIBLE.sub("", cell).split()))


def parse_row(line: int, cells: Mapping[str, str]) -> Row:
    """Make a row from typed values, with an ISO date. Raises `BadRows` with all that is wrong."""
    values, problems = {}, []
    for column, cell in {**dict.fromkeys(REQUIRED_COLUMNS, ""), **cells}.items():
        try:
            values[column] = checked(column if column in REQUIRED_COLUMNS else "field", cell)
            if column == "awarded_on":
                awarded_on = _iso_date(values[column])
            elif column == EXPIRY and values[column]:
                _iso_date(values[column])
                check_expiry(values[column], values.get("awarded_on", ""))
        except BadCell as bad:
            problems.append(Problem(line, column, str(bad)))
    if problems:
        raise BadRows(problems)
    further = {key: value for key, value in values.items() if value and key not in REQUIRED_COLUMNS}
    return Row(line, values["name"], values["email"], values["qualification"], awarded_on, further)


def check_expiry(expires_on: str, awarded_on: str) -> None:
    """Refuse an expiry before the award. Both are ISO dates."""
    if expires_on < awarded_on:
        raise BadCell(f"It would expire on {expires_on}, before it is awarded on {awarded_on}.")


def expiry_in(fields: Mapping[str, str]) -> date | None:
    """The expiry among a diploma's further fields. In release 1's, it may be any text."""
    try:
        return _iso_date(fields[EXPIRY]) if EXPIRY in fields else None
    except BadCell:
        return None


def checked(role: str, cell: str) -> str:
    """The cell as it goes on the diploma, or `BadCell`."""
    value = tidy(cell)
    if not value:
        if role in ("name", "qualification", "awarded_on", "file"):
            raise BadCell("This is empty.")
        return value
    if len(value) > MAX_CELL_CHARACTERS:
        raise BadCell(f"This is longer than {MAX_CELL_CHARACTERS} characters.")
    # Before tidying, which would remove evidence: half of a garbled í is a soft hyphen.
    if cause := damage(cell, may_ask=role == "field"):
        raise BadCell(cause)
    if role == "email":
        if cause := email_fault(value):
            raise BadCell(cause)
        return value.lower()
    if role.endswith("name") and not any(map(str.isalpha, value)):
        raise BadCell(f"{value!r} is not a name: it has no letters.")
    return value


def _iso_date(value: str) -> date:
    if not re.fullmatch(r"\d{4}-\d\d-\d\d", value):
        raise BadCell(f"Write {value!r} as year-month-day, such as 2026-06-25.")
    try:
        return date.fromisoformat(value)
    except ValueError:
        raise BadCell(f"There is no such date as {value}.") from None
