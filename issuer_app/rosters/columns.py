"""Deciding what each column holds."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from issuer_app.rosters.headers import (
    field_key,
    fingerprint,
    folded,
    hints_at_name_part,
    is_address,
    is_loose,
    is_personal,
    is_secret,
    is_usual,
    may_be_name_part,
    role_of,
)
from issuer_app.rosters.options import (
    FIELD_ROLES,
    NAME_ORDERS,
    ROLES,
    SINGLE_ROLES,
    Ambiguous,
    BadOption,
    Options,
)
from issuer_app.rosters.rows import (
    COLUMN_DOUBT,
    MAX_CELL_CHARACTERS,
    BadCell,
    BadRows,
    Column,
    Problem,
    checked,
    tidy,
)
from issuer_app.rosters.tables import (
    Cell,
    Line,
    NotARoster,
    Unreadable,
    column_letters,
    is_blank,
    text_of,
)

_NAME_PARTS = NAME_ORDERS["given-first"]
_MAIN_PARTS = ("given_name", "family_name")
_UNPRINTED = ("email", "file", "pages", "status", "student_id", "ignore")
_ROW_NUMBERS = ("#", "№")


@dataclass
class _Draft:
    index: int
    cell: Cell
    header: str
    """Unique, so that an option can name it."""
    example: str
    role: str
    chosen: bool = False
    fault: str | None = None
    doubt: str | None = None

    @property
    def key(self) -> str:
        return field_key(text_of(self.cell)[:MAX_CELL_CHARACTERS])


class Assigned(NamedTuple):
    columns: dict[int, Column]
    """By their place in a line."""
    doubts: list[Problem]
    notes: list[str]


def assign(
    header: Line,
    body: Sequence[Line],
    options: Options,
    hidden: Collection[int],
    *,
    with_files: bool,
) -> Assigned:
    """Give each column a role, with every required one filled exactly once."""
    drafts = _drafts(header, body, with_files)
    earlier = options.remembered.get(fingerprint(one.header for one in drafts), {})
    moved = set(SINGLE_ROLES).intersection(options.columns.values())
    earlier = {header: role for header, role in earlier.items() if role not in moved}
    _apply(drafts, {**earlier, **options.columns}, with_files)
    _find_addresses(drafts, body)
    for role in SINGLE_ROLES:
        _keep_one(drafts, role)
    _settle_name(drafts, body)
    for role in ("email", "qualification", "awarded_on", *(["file"] if with_files else [])):
        _require(drafts, role)
    notes = [note for one in drafts if (note := _screen(one, options, one.index in hidden))]
    notes += ["The columns are read as you chose for the last file like this."] * bool(earlier)
    _check_fields(drafts)

    columns = {one.index: Column(one.header, one.role, one.key, one.example) for one in drafts}
    if problems := [Problem(header.number, one.header, one.fault) for one in drafts if one.fault]:
        raise BadRows(problems, list(columns.values()))
    doubts = [
        Problem(header.number, one.header, one.doubt, doubt=COLUMN_DOUBT)
        for one in drafts
        if one.doubt
    ]
    return Assigned(columns, doubts, notes)


def named(columns: Collection[Column], header: str) -> Column:
    """The column that an option names, whatever its case and spaces."""
    found = [one for one in columns if one.header == tidy(header)] or [
        one for one in columns if folded(one.header) == folded(header)
    ]
    if len(found) != 1:
        headers = ", ".join(repr(one.header) for one in columns)
        raise BadOption(f"There is no column {header!r}. The columns are {headers}.")
    return found[0]


def _screen(one: _Draft, options: Options, hidden: bool) -> str | None:
    """Keep a column from being printed unasked. Returns a note if that leaves it out."""
    if one.chosen or one.role in _UNPRINTED:
        return None
    further = one.role in FIELD_ROLES
    if further and one.key in ("design", "template") and folded(options.design_by or "") == one.key:
        one.role = "ignore"
    elif further and is_secret(one.header) and not (hidden and options.printable is None):
        one.role = "ignore"
        return f"The column “{one.header}” looks private, and is left out."
    elif further and may_be_name_part(one.header):
        one.doubt = "This looks like part of a name. Is it that, a detail, or to be left out?"
    elif (
        one.role == "field"
        and options.printable is not None
        and not (is_usual(one.header) or one.key in options.printable)
    ):
        one.role = "ignore"
        return f"The column “{one.header}” is left out. If it is to be printed, choose that."
    elif hidden:
        one.doubt = "This column is hidden in the spreadsheet. Is it to be printed?"
    elif further and is_personal(one.header):
        one.doubt = "Whoever sees the diploma would read this. Is it to be printed?"
    return None


def _find_addresses(drafts: list[_Draft], body: Sequence[Line]) -> None:
    """With no header for addresses, take the column of logins if it holds nothing else."""
    if any(one.role == "email" for one in drafts):
        return
    found = [
        one
        for one in drafts
        if one.role == "field"
        and not one.chosen
        and is_address(one.example)
        and is_secret(one.header)
        if all(
            is_blank(cell) or is_address(cell) for cell in (line.cell(one.index) for line in body)
        )
    ]
    if len(found) == 1:
        found[0].role = "email"


def _drafts(header: Line, body: Sequence[Line], with_files: bool) -> list[_Draft]:
    drafts: list[_Draft] = []
    for index, cell in enumerate(header.cells):
        first = next((line.cell(index) for line in body if not is_blank(line.cell(index))), "")
        text = text_of(cell)[:MAX_CELL_CHARACTERS]
        if not text and first == "":
            continue
        role = role_of(text) or ("ignore" if text in _ROW_NUMBERS else "field")
        if role in ("file", "pages") and not with_files:
            role = "field"
        if role == "expires_on" and first != "" and not any(map(str.isdigit, text_of(first))):
            role = "field"  # Such as "No expiry", which is printed as it stands.
        if not text:
            text = f"Column {column_letters(index)}"
        while any(other.header == text for other in drafts):
            text += f" (column {column_letters(index)})"
        drafts.append(_Draft(index, cell, text, text_of(first)[:MAX_CELL_CHARACTERS], role))
    return drafts


def _apply(drafts: list[_Draft], chosen: Mapping[str, str], with_files: bool) -> None:
    columns = {Column(one.header, "", "", ""): one for one in drafts}
    for header, role in chosen.items():
        draft = columns[named(columns, header)]
        draft.role = "ignore" if role in ("file", "pages") and not with_files else role
        draft.chosen = True


def _keep_one(drafts: list[_Draft], role: str) -> None:
    """Leave a role with one column: a chosen one first, then an exact header, then a loose one."""
    rivals = [one for one in drafts if one.role == role]
    best = (
        [one for one in rivals if one.chosen]
        or [one for one in rivals if not is_loose(text_of(one.cell))]
        or rivals
    )
    if len(best) > 1:
        raise _which(f"More than one column could be “{ROLES[role]}”. Which is it?", role, best)
    for one in rivals:
        if one is not best[0]:
            # A programme beside a degree is worth printing; a second name or address is not.
            printed = role in ("qualification", "awarded_on", "expires_on")
            one.role = "field" if printed else "ignore"


def _settle_name(drafts: list[_Draft], body: Sequence[Line]) -> None:
    """Reduce the name columns to a full name, or to a given and a family name with other parts."""
    name = next((one for one in drafts if one.role == "name"), None)
    parts = {one.role: one for one in drafts if one.role in _NAME_PARTS}
    if name and not name.chosen:
        name.role = _role_of_name(name, parts, drafts, body)
    if name and name.role == "name":
        for part in parts.values():
            if part.role == "suffix":
                continue  # A full name seldom has it.
            if part.chosen:
                part.fault = f"{name.header!r} is already the full name. Leave one of the two out."
            else:
                part.role = "ignore"
    elif parts.keys() & set(_MAIN_PARTS):
        for role in _MAIN_PARTS:
            _require(drafts, role)
        for one in drafts:
            # One student may have a single name; a whole class of them is a failed export.
            if one.role in _MAIN_PARTS and all(is_blank(line.cell(one.index)) for line in body):
                one.fault = "This column is empty. Fill it in, or use the other as the full name."
    else:
        _require(drafts, "name")


def _role_of_name(
    name: _Draft, parts: Mapping[str, _Draft], drafts: list[_Draft], body: Sequence[Line]
) -> str:
    """What a column "Name" holds: beside "Vorname" the family name, beside "Surname" the given.

    Unless it is the full name after all, which shows in its repeating the other column.
    """
    present = [parts[role] for role in _MAIN_PARTS if role in parts]
    missing = [role for role in _MAIN_PARTS if role not in parts]
    if not missing and any(part.chosen for part in present):
        return "ignore"
    if not is_loose(name.header):
        return "name"
    fields = (one for one in drafts if one.role == "field" and not one.chosen)
    for other in present or [one for one in fields if hints_at_name_part(one.header)]:
        repeats = _repeats(name, other, body)
        if len(missing) == 1 and True not in repeats:
            return missing[0]
        if False in repeats:
            name.fault = (
                f"Not all of these names include the one under {other.header!r}. Choose whether "
                "this column is the full name, a part of the name, or to be left out."
            )
    return "name"


def _repeats(name: _Draft, part: _Draft, body: Sequence[Line]) -> set[bool]:
    def words(cell: Cell) -> set[str]:
        return set(text_of(cell).casefold().replace(",", " ").split())

    pairs = ((words(line.cell(name.index)), words(line.cell(part.index))) for line in body)
    return {piece <= whole for whole, piece in pairs if whole and piece}


def _require(drafts: list[_Draft], role: str) -> None:
    if any(one.role == role for one in drafts):
        return
    missing = f"No column is recognised as “{ROLES[role]}”."
    if unassigned := [one for one in drafts if one.role not in SINGLE_ROLES]:
        raise _which(f"{missing} Which is it? If there is none, add one.", role, unassigned)
    raise NotARoster(f"{missing} Add a column with the header {role}.")


def _check_fields(drafts: list[_Draft]) -> None:
    """A further column's header is printed too."""
    keys = set()
    for one in drafts:
        if one.role not in FIELD_ROLES:
            continue
        if isinstance(one.cell, Unreadable) or not one.key:
            one.fault = "This column has no header. Give it one, or leave the column out."
        elif one.key in keys:
            one.fault = "Another column has this header. Rename one, or leave one out."
        else:
            try:
                checked("field", one.cell.rstrip(" ?"))
            except BadCell as bad:
                one.fault = str(bad)
        keys.add(one.key)


def _which(question: str, role: str, drafts: list[_Draft]) -> Ambiguous:
    choices = [
        (one.header, f"{one.header}: {one.example}" if one.example else one.header)
        for one in drafts
    ]
    return Ambiguous(question, f"columns:{role}", choices)
