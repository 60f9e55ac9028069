"""One graduate's row, and what makes it acceptable, wherever it was typed."""

import re
import shlex
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from issuer_app.core.addresses import email_fault
from issuer_app.core.errors import Refusal
from issuer_app.rosters.damage import damage
from issuer_app.rosters.doubts import doubt_about

REQUIRED_COLUMNS = ("name", "email", "qualification", "awarded_on")
MAX_CELL_CHARACTERS = 500
YEARS = range(1900, 2200)
COLUMN_DOUBT = "column"  # The kind of doubt that choosing the column's role settles.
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
# Forms of kanji that names keep, and that NFC would replace with the common ones.
_VARIANT_IDEOGRAPH = re.compile("([\uf900-\ufaff\U0002f800-\U0002fa1f])")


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
    pages: str = ""
    """Their pages of that PDF, as "3" or "3-4"; or as "2/30", the second of 30 equal parts."""
    design: str = ""
    """The name of their design, where a column chooses it."""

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
    value: str | None = None
    """The text of the cell at fault, which can be mended in place."""
    doubt: str = ""
    """Its kind, if the cell may be right after all."""
    suggestion: str | None = None

    def __str__(self) -> str:
        return f"Line {self.line}{f', {self.column}' if self.column else ''}: {self.cause}"


class BadRows(Refusal):
    def __init__(self, problems: Sequence[Problem], columns: Sequence[Column] = ()) -> None:
        self.problems = sorted(problems, key=lambda problem: problem.line)
        self.columns = list(columns)
        lines = [f"  {problem}{_how_to_settle(problem)}" for problem in self.problems]
        if any(problem.doubt for problem in self.problems):
            lines.append("Any line can be changed with --cell, or left out with --skip-line.")
        super().__init__("\n".join(["Nothing was issued. Mend the roster and try again.", *lines]))


def _how_to_settle(problem: Problem) -> str:
    if problem.doubt == COLUMN_DOUBT:
        return f" Answer with --column {shlex.quote(f'{problem.column}=ROLE')}."
    if not problem.doubt:
        return ""
    result = f"“{problem.suggestion}”" if problem.suggestion else "empty"
    mend = "" if problem.suggestion is None else f" --mend {problem.doubt} makes it {result}."
    return f" If it is right, add --accept {problem.line} or --accept {problem.doubt}.{mend}"


class BadCell(Refusal):
    """The cause alone: whoever catches it knows the line and the column."""


def number_in(fields: Mapping[str, str]) -> str:
    """The student number among a diploma's further fields, or ""."""
    by_key = {key.lower(): value for key, value in fields.items()}
    return next((by_key[key] for key in NUMBER_KEYS if key in by_key), "")


def tidy(cell: str) -> str:
    if cell.isascii():
        return " ".join(cell.split())
    parts = _VARIANT_IDEOGRAPH.split(" ".join(_INVISIBLE.sub("", cell).split()))
    parts[::2] = [unicodedata.normalize("NFC", part) for part in parts[::2]]
    return "".join(parts)


def parse_row(line: int, cells: Mapping[str, str], *, accept: bool = True) -> Row:
    """Make a row from typed values, with an ISO date. Raises `BadRows` with all that is wrong.

    Without `accept`, so is a value that is merely doubtful.
    """
    values, problems = {}, []
    for column, cell in {**dict.fromkeys(REQUIRED_COLUMNS, ""), **cells}.items():
        try:
            role = column if column in REQUIRED_COLUMNS else "field"
            values[column] = checked(role, cell)
            if not accept and (doubt := doubt_about(role, values[column])):
                problems.append(Problem(line, column, doubt.cause, doubt=doubt.kind))
            if column == "awarded_on":
                if (awarded_on := _iso_date(values[column])).year not in YEARS:
                    raise BadCell(f"No diploma is awarded in the year {values[column][:4]}.")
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
    if role == "pages" and not re.fullmatch(r"[1-9]\d{0,4}( ?[-–] ?[1-9]\d{0,4})?", value):
        raise BadCell(f"Write the pages as 3 or as 3-4, not as {value!r}.")
    if role.endswith("name") and not any(map(str.isalpha, value)):
        advice = "" if role == "name" else " If the student has no such name, leave it empty."
        raise BadCell(f"{value!r} is not a name: it has no letters.{advice}")
    return value


def _iso_date(value: str) -> date:
    if not re.fullmatch(r"\d{4}-\d\d-\d\d", value):
        raise BadCell(f"Write {value!r} as year-month-day, such as 2026-06-25.")
    try:
        return date.fromisoformat(value)
    except ValueError:
        raise BadCell(f"There is no such date as {value}.") from None
