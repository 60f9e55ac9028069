"""OpenDocument spreadsheets.

Read from the XML, because the usual libraries expand repeated cells before any limit can apply.
"""

import re
from collections.abc import Container, Iterable, Iterator
from itertools import groupby
from xml.etree.ElementTree import Element

from issuer_app.rosters.archives import Archive
from issuer_app.rosters.doubts import HIDDEN_ROW
from issuer_app.rosters.number_formats import TOO_MANY_DIGITS, shown
from issuer_app.rosters.tables import (
    FORMULA_ERROR,
    MAX_COLUMNS,
    MAX_ROWS,
    NEVER_CALCULATED,
    Cell,
    Line,
    Merged,
    Sheet,
    is_blank,
    merged_down,
    place,
    struck,
    too_long,
)

CONTENT = "content.xml"

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_SPACES = {_TEXT + "s", _TEXT + "tab", _TEXT + "line-break"}


def sheets(archive: Archive) -> Iterator[Sheet]:
    hidden_styles, struck_styles = set(), set[str | None]()
    found = archive.elements(
        CONTENT, "table-row", "table-column", "table-properties", "text-properties"
    )
    for table, members in groupby(found, key=lambda member: _table_among(member[1])):
        if table is None:  # The styles, which come first.
            for properties, ancestors in members:
                name = ancestors[-1].get(_STYLE + "name", "")
                if properties.get(_TABLE + "display") == "false":
                    hidden_styles.add(name)
                if properties.get(_STYLE + "text-line-through-style", "none") != "none":
                    struck_styles.add(name)
        else:
            hidden, reader = (
                table.get(_TABLE + "style-name") in hidden_styles,
                _Table(struck_styles),
            )
            lines = merged_down(reader.lines(element for element, _ in members), reader.merges)
            yield Sheet(table.get(_TABLE + "name", ""), hidden, lines, reader.hidden_columns)


def _table_among(ancestors: list[Element]) -> Element | None:
    return next((element for element in ancestors if element.tag == _TABLE + "table"), None)


class _Table:
    """Reads one sheet, and notes its merged cells and hidden columns on the way."""

    def __init__(self, struck_styles: Container[str | None]) -> None:
        self._struck_styles, self._columns = struck_styles, 0
        self.merges: dict[int, list[Merged]] = {}
        self.hidden_columns: set[int] = set()

    def lines(self, elements: Iterable[Element]) -> Iterator[Line]:
        number = 1
        for element in elements:
            hidden = element.get(_TABLE + "visibility", "visible") != "visible"
            if element.tag == _TABLE + "table-column":
                start = self._columns
                self._columns = min(start + _repeats(element, "columns"), MAX_COLUMNS)
                self.hidden_columns.update(range(start, self._columns) if hidden else ())
                continue
            cells, height = self._cells(element, number), _repeats(element, "rows")
            if not all(map(is_blank, cells)):
                if height > MAX_ROWS:
                    raise too_long()
                doubt = HIDDEN_ROW if hidden else None
                yield from (Line(number + step, cells, doubt=doubt) for step in range(height))
            number += height

    def _cells(self, row: Element, number: int) -> list[Cell]:
        cells: list[Cell] = []
        index = 0
        for cell in row:
            width = _repeats(cell, "columns")
            if cell.tag == _TABLE + "table-cell":  # Not one that a merged cell covers.
                value = _value(cell)
                place(cells, index, struck(value) if self._is_struck(cell) else value, width)
                if (rows := int(cell.get(_TABLE + "number-rows-spanned", 1))) > 1:
                    self.merges.setdefault(number, []).append(
                        Merged(number, number + rows - 1, index)
                    )
            index += width
        return cells

    def _is_struck(self, cell: Element) -> bool:
        return bool(self._struck_styles) and any(
            one.get(space + "style-name") in self._struck_styles
            for one in cell.iter()
            for space in (_TABLE, _TEXT)
        )


def _repeats(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}-repeated", 1)))


def _value(cell: Element) -> Cell:
    kind = cell.get(_OFFICE + "value-type")
    paragraphs = cell.findall(_TEXT + "p")  # Not those of a comment, which lie deeper.
    text = " ".join(map(_text, paragraphs))
    if cell.get(_CALC + "value-type") == "error":
        return FORMULA_ERROR
    if kind is None and not paragraphs and cell.get(_TABLE + "formula"):
        return NEVER_CALCULATED
    match kind:
        case "date":
            return _date(cell.attrib[_OFFICE + "date-value"][:10], text)
        case "boolean":
            return "TRUE" if cell.get(_OFFICE + "boolean-value") == "true" else "FALSE"
        case "float" | "percentage" | "currency":
            number = float(cell.attrib[_OFFICE + "value"])
            if abs(number) >= 1e15:
                return TOO_MANY_DIGITS
            return text if paragraphs else shown(number, "General", from_1904=False)
    return text or cell.get(_OFFICE + "string-value", "")


def _date(iso: str, text: str) -> str:
    """A date cell's value, unless it shows no day: "June 2026" holds a day that nobody typed."""
    numbers = [int(number) for number in re.findall(r"\d+", text)]
    parts, year = len(numbers) + any(map(str.isalpha, text)), int(iso[:4])
    if parts < 3 and (year in numbers or year % 100 in numbers):
        return iso[:7] if any(map(str.isalpha, text)) else text  # As in the other formats.
    return iso


def _text(element: Element) -> str:
    if element.tag in _SPACES:
        return " "
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
