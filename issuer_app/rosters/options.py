"""What a person can tell the reader, and how the reader asks for it."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from issuer_app.core.errors import Refusal
from issuer_app.rosters.doubts import KINDS

ROLES = {
    "name": "Full name",
    "given_name": "Given name",
    "middle_name": "Middle name",
    "family_name": "Family name",
    "second_family_name": "Second family name",
    "suffix": "After the name, such as Jr.",
    "email": "E-mail address",
    "qualification": "Qualification",
    "awarded_on": "Date awarded",
    "expires_on": "Valid until",
    "file": "PDF file name",
    "pages": "Pages of the PDF",
    "status": "Status: checked, not printed",
    "student_id": "Student number, not printed",
    "field": "Further detail, printed",
    "date_field": "Further date, printed",
    "ignore": "Leave out",
}
FIELD_ROLES = ("field", "date_field")
SINGLE_ROLES = tuple(role for role in ROLES if role not in (*FIELD_ROLES, "ignore"))
DATE_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
NAME_ORDERS = {
    "given-first": ("given_name", "middle_name", "family_name", "second_family_name", "suffix"),
    "family-first": ("family_name", "second_family_name", "given_name", "middle_name", "suffix"),
}


class BadOption(Refusal):
    """An option that means nothing, or that does not fit the file."""


@dataclass(frozen=True)
class Options:
    """Whatever is left empty is worked out from the file, or asked for."""

    encoding: str | None = None
    date_order: str | None = None
    sheet: str | None = None
    name_order: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    """From a header, as it is in the file, to one of `ROLES`."""
    cells: Mapping[str, str] = field(default_factory=dict)
    """Text in place of a cell's, by `LINE:HEADER`. The header `name` means the whole name."""
    skip: Sequence[int] = ()
    """Lines to leave out."""
    accept: Sequence[str] = ()
    """Doubts whose cells are right as they are: by kind, by line, or by `LINE:HEADER`."""
    mend: Sequence[str] = ()
    """Kinds of doubt whose suggestions are taken."""
    design_by: str | None = None
    """The header of a column that names each row's design, whatever else it is used for."""
    printable: Sequence[str] | None = None
    """If given, a further column is left out until chosen, unless it is usual or has such a key."""
    remembered: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """Earlier choices of `columns`, by `headers.fingerprint`."""

    def accepts(self, kind: str, line: int, header: str | None) -> bool:
        return any(one in self.accept for one in (kind, str(line), f"{line}:{header or ''}"))

    def answered(self, option: str, value: str) -> "Options":
        """These options with the answer to an `Ambiguous`."""
        match option.split(":"):
            case ["encoding"]:
                return replace(self, encoding=value)
            case ["date_order"]:
                return replace(self, date_order=value)
            case ["sheet"]:
                return replace(self, sheet=value)
            case ["name_order"]:
                return replace(self, name_order=value)
            case ["columns", role]:
                others = {
                    header: held
                    for header, held in self.columns.items()
                    if held != role or role not in SINGLE_ROLES
                }
                return replace(self, columns={**others, value: role})
        raise BadOption(f"There is no option {option!r}.")

    def check(self) -> None:
        """Refuse values that are not allowed. Options come from forms and JSON as well as flags."""
        for what, value, known in [
            ("date order", self.date_order, list(DATE_ORDERS)),
            ("name order", self.name_order, list(NAME_ORDERS)),
        ]:
            if value and value not in known:
                raise BadOption(f"{value!r} is not a {what}. Choose from {', '.join(known)}.")
        for kind in (*self.mend, *(one for one in self.accept if not one[:1].isdigit())):
            if kind not in KINDS:
                raise BadOption(f"{kind!r} is no kind of doubt. Choose from {', '.join(KINDS)}.")
        for role in self.columns.values():
            if role not in ROLES:
                raise BadOption(f"{role!r} is not a role. Choose from {', '.join(ROLES)}.")


class Ambiguous(Refusal):
    """The file can be read in more than one way, and only the school knows which is meant."""

    def __init__(self, question: str, option: str, choices: Sequence[tuple[str, str]]) -> None:
        self.question = question
        self.option = option
        self.choices = list(choices)
        answers = "".join(
            f"\n  {self._flag(value)}" + (f"  ({label})" if label != value else "")
            for value, label in self.choices
        )
        super().__init__(f"{question} Answer with one of:{answers}")

    def _flag(self, value: str) -> str:
        option, _, role = self.option.partition(":")
        if role:
            return f"--column {shlex.quote(f'{value}={role}')}"
        return f"--{option.replace('_', '-')} {shlex.quote(value)}"
