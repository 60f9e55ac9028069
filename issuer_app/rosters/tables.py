"""What every format is read into, and the limits on it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from issuer_app.core.errors import Refusal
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


Cell = str | Unreadable

NEVER_CALCULATED = Unreadable(
    "This formula has no saved result. Open the file in a spreadsheet, recalculate and save it."
)
FORMULA_ERROR = Unreadable("This formula ends in an error.")
HIDDEN = "This row is hidden. Show it if the student graduates, and delete it if not."


class Line(NamedTuple):
    number: int
    """As an editor or a spreadsheet shows it."""
    cells: list[Cell]
    fault: str | None = None
    """What is wrong with the line as a whole."""

    def cell(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""


class Sheet(NamedTuple):
    name: str
    hidden: bool
    lines: Iterator[Line]
    """Read from the file as needed, and so usable only until the next sheet is asked for."""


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
