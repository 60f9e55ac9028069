"""OpenDocument spreadsheets.

Read from the XML, because the usual libraries expand repeated cells before any limit can apply.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from xml.etree.ElementTree import Element

from issuer_app.rosters.archives import Archive
from issuer_app.rosters.number_formats import TOO_MANY_DIGITS, shown
from issuer_app.rosters.tables import (
    FORMULA_ERROR,
    HIDDEN,
    MAX_ROWS,
    NEVER_CALCULATED,
    Cell,
    Line,
    Sheet,
    is_blank,
    place,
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
    hidden_styles = set()
    found = archive.elements(CONTENT, "table-row", "table-properties")
    for table, members in groupby(found, key=lambda member: _table_among(member[1])):
        if table is None:  # The styles, which come first.
            for properties, ancestors in members:
                if properties.get(_TABLE + "display") == "false":
                    hidden_styles.add(ancestors[-1].attrib[_STYLE + "name"])
        else:
            hidden = table.get(_TABLE + "style-name") in hidden_styles
            yield Sheet(table.get(_TABLE + "name", ""), hidden, _lines(row for row, _ in members))


def _table_among(ancestors: list[Element]) -> Element | None:
    return next((element for element in ancestors if element.tag == _TABLE + "table"), None)


def _lines(rows: Iterable[Element]) -> Iterator[Line]:
    number = 1
    for row in rows:
        cells: list[Cell] = []
        index = 0
        for cell in row:
            width = _repeats(cell, "columns")
            if cell.tag == _TABLE + "table-cell":  # Not one that a merged cell covers.
                place(cells, index, _value(cell), width)
            index += width
        height = _repeats(row, "rows")
        if not all(map(is_blank, cells)):
            if height > MAX_ROWS:
                raise too_long()
            fault = None if row.get(_TABLE + "visibility", "visible") == "visible" else HIDDEN
            yield from (Line(number + step, cells, fault) for step in range(height))
        number += height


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
    if iso.endswith("-01") and 0 < len(numbers) < 3 and 1 not in numbers:
        return iso[:4] if text == iso[:4] else iso[:7]
    return iso


def _text(element: Element) -> str:
    if element.tag in _SPACES:
        return " "
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
