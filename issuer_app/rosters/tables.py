"""What every format is read into, and the limits on it."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from issuer_app.core.errors import Refusal
from issuer_app.rosters.doubts import STRUCK_OUT, Doubt
from issuer_app.rosters.rows import tidy

MAX_ROWS = 250_000
MAX_COLUMNS = 256
MAX_CELLS = 5_000_000
MAX_SHEETS = 100
HEAD_LINES = 50
"""The header is among this many lines that are not empty."""


class TooLarge(Refusal):
    """Beyond one of the stated limits."""


class NotARoster(Refusal):
    """A damaged file, another kind of file, or a table with no students in it."""


@dataclass(frozen=True)
class Unreadable:
    """A cell whose value cannot be known. It matters only in a column that is used."""

    cause: str


class Doubtful(str):
    """A cell's text that the sheet itself casts doubt on, as by striking it out."""

    doubt: Doubt

    def __new__(cls, text: str, doubt: Doubt) -> Self:
        made = super().__new__(cls, text)
        made.doubt = doubt
        return made


class Merged(NamedTuple):
    """Cells of one column that are shown as one. Lines count from 1, and columns from 0."""

    first: int
    last: int
    column: int


Cell = str | Unreadable

NEVER_CALCULATED = Unreadable(
    "This formula has no saved result. Open the file in a spreadsheet, recalculate and save it."
)
FORMULA_ERROR = Unreadable("This formula ends in an error.")


class Line(NamedTuple):
    number: int
    """As an editor or a spreadsheet shows it."""
    cells: list[Cell]
    fault: str | None = None
    """What is wrong with the line as a whole."""
    doubt: Doubt | None = None
    width: int = 0
    """In a text file: how many cells the line has, with empty ones at its end. 0 if it has none."""
    spaced: bool = False
    """Whether a space follows one of that line's separators, as it does a comma in a sentence."""

    def cell(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""


class Sheet(NamedTuple):
    name: str
    hidden: bool
    lines: Iterator[Line]
    """Read from the file as needed, and so usable only until the next sheet is asked for."""
    hidden_columns: Collection[int] = ()
    """Complete once the lines have been read."""


def struck(cell: Cell) -> Cell:
    return Doubtful(cell, STRUCK_OUT) if isinstance(cell, str) and cell.strip() else cell


def merged_down(lines: Iterable[Line], merges: Mapping[int, Sequence[Merged]]) -> Iterator[Line]:
    """Give each line the value of a merged cell that covers it. `merges` are by first line."""
    covering: dict[int, tuple[int, Cell]] = {}
    for line in lines:
        if covering and not all(map(is_blank, line.cells)):
            covering = {at: one for at, one in covering.items() if line.number <= one[0]}
            for column, (_, cell) in covering.items():
                place(line.cells, column, cell)
        for _, last, column in merges.get(line.number, ()):
            covering[column] = last, line.cell(column)
        yield line


def text_of(cell: Cell) -> str:
    return tidy(cell) if isinstance(cell, str) else ""


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not tidy(cell)


def column_letters(index: int) -> str:
    """A column's letters in a spreadsheet: A for 0, AA for 26."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def place(cells: list[Cell], index: int, cell: Cell, times: int = 1) -> None:
    """Adds a cell to a sparse row, checking the width before any memory is spent on it."""
    if cell == "":
        return
    if index + times > MAX_COLUMNS:
        if is_blank(cell):
            return
        raise _too_wide()
    cells.extend([""] * (index - len(cells)))
    cells[index : index + times] = [cell] * times


def filled(lines: Iterable[Line]) -> Iterator[Line]:
    """The lines that hold something, without their trailing blanks, and within the limits."""
    rows = cells = 0
    for line in lines:
        while line.cells and is_blank(line.cells[-1]):
            line.cells.pop()
        if not line.cells:
            continue
        rows += 1
        cells += len(line.cells)
        if len(line.cells) > MAX_COLUMNS:
            raise _too_wide()
        if rows > MAX_ROWS:
            raise too_long()
        if cells > MAX_CELLS:
            raise TooLarge(f"A roster has at most {MAX_CELLS:,} cells. Split it into several.")
        yield line


def too_long() -> TooLarge:
    return TooLarge(f"A roster has at most {MAX_ROWS:,} rows. Split it into several.")


def _too_wide() -> TooLarge:
    return TooLarge(
        f"A roster has at most {MAX_COLUMNS} columns. "
        f"Delete everything to the right of column {column_letters(MAX_COLUMNS - 1)}."
    )
