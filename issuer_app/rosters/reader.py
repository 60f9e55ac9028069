"""A roster, as an office saved it, read into rows."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from issuer_app.rosters.columns import assign, named
from issuer_app.rosters.formats import read_table
from issuer_app.rosters.headers import find_header, is_address, looks_like_student
from issuer_app.rosters.options import BadOption, Options
from issuer_app.rosters.row_reader import RowReader
from issuer_app.rosters.rows import BadRows, Column, Problem, Row
from issuer_app.rosters.tables import Line, NotARoster, TooLarge, place, text_of

__all__ = ["MAX_ROSTER_BYTES", "Column", "Roster", "examine", "read_roster"]

MAX_ROSTER_BYTES = 100_000_000

_NO_OPTIONS = Options()
_MAX_CELLS_OF_A_FOOTER = 3
_FOOTER = re.compile(
    r"(?i)((grand|sub) ?)?total\b|count\b|points possible|page \d|end of (the )?report|"
    r"(printed|generated|exported|run) (on|by|at|date)|"
    r"\(?[\d,.]+ (rows?|records?|students?)\b|summe\b|gesamt|anzahl"
)


@dataclass(frozen=True)
class Roster:
    rows: list[Row]
    """Without those that have a problem, or are set aside."""
    columns: list[Column]
    how: list[tuple[str, str]]
    """Labels and values that tell a person how the file was read."""
    notes: Sequence[str] = ()
    """What was passed over or left out without being asked."""
    problems: Sequence[Problem] = ()
    """What is wrong or doubtful."""
    texts: Mapping[int, str] | None = None
    """For each line with a problem or set aside, its first cells, to know it by."""


def read_roster(data: bytes, options: Options = _NO_OPTIONS, *, with_files: bool = False) -> Roster:
    """Read every row. Raises `Ambiguous` with a question, or `BadRows` with every problem.

    With `with_files`, a column must name each student's finished PDF.
    """
    roster = examine(data, options, with_files=with_files)
    if roster.problems:
        raise BadRows(roster.problems, roster.columns)
    if not roster.rows:
        raise NotARoster("The roster has no students.")
    return roster


def examine(data: bytes, options: Options, *, with_files: bool) -> Roster:
    """Read what can be read, and list the problems and doubts of the rest.

    Raises only for what concerns the whole file.
    """
    options.check()
    if len(data) > MAX_ROSTER_BYTES:
        raise TooLarge(f"A roster is at most {MAX_ROSTER_BYTES // 10**6} MB.")
    lines, how, hidden = read_table(data, options)
    if not lines:
        raise NotARoster("The roster has no students.")

    at = find_header(lines)
    titles, header = lines[:at], lines[at]
    body = [line for line in lines[at + 1 :] if line.cells != header.cells]  # Once on every page.
    footers = {line.number: line for line in body if _is_footer(line)}
    if not (body := [line for line in body if line.number not in footers]):
        raise NotARoster("The roster has no students.")
    places, doubts, notes = assign(header, body, options, hidden, with_files=with_files)
    columns = list(places.values())
    names = _edit(body, places, options)
    reader = RowReader(places, header, body, options, names)

    lines.clear()
    rows = [row for line in _drained(body) if (row := reader.read(line))]
    strays = [
        line for line in titles if looks_like_student(line) and line.number not in options.skip
    ]
    problems = [
        *doubts,
        *(
            Problem(one.number, None, "This looks like a student, but is above the header.")
            for one in strays
        ),
        *reader.problems,
    ]
    notes += [
        f"Line {n} is no student, and is passed over: {_start_of(one)}"
        for n, one in footers.items()
    ]
    how += [("Header line", str(header.number)), *reader.how()]
    texts = {line.number: _start_of(line) for line in (*strays, *reader.unread)}
    return Roster(rows, columns, how, notes, problems, texts)


def _is_footer(line: Line) -> bool:
    """Whether the line is a report's total or the like. A student's, however bare, is not."""
    if isinstance(start := line.cells[0], str) and start.startswith("--"):
        return all(not text_of(cell).strip("-+ ") for cell in line.cells)  # A query tool's rule.
    if len(line.cells) - line.cells.count("") > _MAX_CELLS_OF_A_FOOTER or any(
        map(is_address, line.cells)
    ):
        return False
    first = next(filter(None, map(text_of, line.cells)), "")
    rest = [text for text in map(text_of, line.cells) if text][1:]
    return bool(_FOOTER.match(first)) and not any(re.search(r"[^\W\d]{2}", one) for one in rest)


def _edit(body: list[Line], places: Mapping[int, Column], options: Options) -> dict[int, str]:
    """Put staff's text into its cells. Returns the whole names that they gave, by line."""
    if not options.cells and not options.skip:
        return {}
    positions, names = {line.number: at for at, line in enumerate(body)}, {}
    index_of = {column: index for index, column in places.items()}
    for key, text in options.cells.items():
        number, _, header = key.partition(":")
        if not number.isdecimal() or int(number) not in positions:
            raise BadOption(f"No student is on line {number}.")
        if header == "name" and not any(one.role == "name" for one in index_of):
            names[int(number)] = text
            continue
        line, index = body[positions[int(number)]], index_of[named(index_of, header)]
        cells = [*line.cells]
        place(cells, index, text or " ")
        body[positions[line.number]] = line._replace(cells=cells)
    if strays := [one for one in options.skip if one not in positions and one > body[0].number]:
        raise BadOption(f"No student is on line {strays[0]}.")
    return names


def _start_of(line: Line) -> str:
    return " · ".join([text[:60] for text in map(text_of, line.cells) if text][:4])


def _drained(lines: list[Line]) -> Iterator[Line]:
    """Yield the lines and let go of each, so that a large roster is not held twice."""
    lines.reverse()
    while lines:
        yield lines.pop()
