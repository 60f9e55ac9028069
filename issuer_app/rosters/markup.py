"""What information systems save under the name .xls: a web page's table, or Excel 2003's XML."""

import re
from collections.abc import Iterator
from html.parser import HTMLParser

from issuer_app.rosters.doubts import HIDDEN_ROW, STRUCK_OUT
from issuer_app.rosters.number_formats import shown
from issuer_app.rosters.tables import (
    FORMULA_ERROR,
    MAX_COLUMNS,
    MAX_ROWS,
    MAX_SHEETS,
    Cell,
    Line,
    Merged,
    Sheet,
    merged_down,
    place,
    struck,
    too_long,
)

Attributes = list[tuple[str, str | None]]

_NAMED_FORMATS = {
    "Fixed": "0.00",
    "Standard": "#,##0.00",
    "Percent": "0.00%",
    "General Number": "General",
}
_HIDDEN, _STRUCK = "display:none", "line-through"
_EMPTY_TAGS = ("br", "img", "input", "hr", "wbr")
_STRIKING_TAGS = ("s", "strike", "del")
_UNSHOWN_TAGS = ("script", "style", "comment")


def kind_of(start: str) -> str | None:
    """The name of the format that a text starts in, if it is one of these two."""
    if not start.lstrip().startswith("<"):
        return None
    if re.search(r"<(\w+:)?Workbook\b", start):
        return "Excel 2003 workbook (XML)"
    return (
        "Table of a web page (HTML)"
        if re.search(r"(?i)<(html|table|!doctype html)", start)
        else None
    )


def sheets(text: str) -> Iterator[Sheet]:
    """A web page's tables, or a workbook's sheets. The two differ only in their words."""
    parser = _Tables({look: _classes_with(look, text) for look in (_HIDDEN, _STRUCK)})
    parser.feed(text)
    parser.close()
    for table in parser.tables:
        lines = merged_down(table.lines, table.merges)
        yield Sheet(table.name, table.hidden, lines, table.hidden_columns)


def _classes_with(look: str, text: str) -> set[str]:
    """The classes to which a page's style sheets give this look, on whichever element."""
    found = set()
    for part in re.split("(?i)<style", text)[1:]:
        for rule in re.split("(?i)</style", part, maxsplit=1)[0].split("}"):
            selectors, _, declared = rule.rpartition("{")
            if look in _squeezed(declared):
                found.update(re.findall(r"\.([\w-]+)", selectors))
    return found


def _squeezed(css: str) -> str:
    return "".join(css.lower().split())


class _Table:
    def __init__(self, name: str) -> None:
        self.name, self.hidden, self.columns = name, False, 0
        self.lines: list[Line] = []
        self.merges: dict[int, list[Merged]] = {}
        self.hidden_columns: set[int] = set()
        self.covered: dict[int, int] = {}  # By column, the last line that a cell above reaches.
        self.index = 0


class _Tables(HTMLParser):
    """Reads both leniently, and expands no entity that a document declares."""

    # A workbook's <Style> holds elements, and not a style sheet.
    CDATA_CONTENT_ELEMENTS = ("script",)  # type: ignore[misc]

    def __init__(self, classes: dict[str, set[str]]) -> None:
        super().__init__()
        self._classes = classes
        self.tables: list[_Table] = []
        self._open: list[_Table] = []
        self._cell: dict[str, str] | None = None
        self._text: list[str] = []
        self._styles: dict[str, dict[str, str]] = {}
        self._style: dict[str, str] = {}
        self._sheet, self._unshown = "", ""

    def handle_starttag(self, tag: str, attrs: Attributes) -> None:
        tag, given = _local(tag), {_local(name): value or "" for name, value in attrs}
        if tag in ("table", "tr", "row", "td", "th", "cell"):
            self._end_cell()
        hidden_text = (
            self._cell is not None and tag not in _EMPTY_TAGS and self._looks(_HIDDEN, given)
        )
        if (tag in _UNSHOWN_TAGS or hidden_text) and not self._unshown:
            self._unshown = tag
        if self._cell is not None:
            self._within_cell(tag, given)
        elif tag == "table" and len(self.tables) <= MAX_SHEETS:
            self._open.append(_Table(self._sheet or f"Table {len(self.tables) + 1}"))
            self.tables.append(self._open[-1])
        elif tag in ("worksheet", "style", "font", "numberformat"):
            self._outside_table(tag, given)
        elif self._open:
            self._within_table(self._open[-1], tag, given)

    def handle_endtag(self, tag: str) -> None:
        tag = _local(tag)
        self._unshown = "" if tag == self._unshown else self._unshown
        if tag in ("table", "tr", "row", "td", "th", "cell"):
            self._end_cell()
        if tag == "table" and self._open:
            self._open.pop()

    def handle_data(self, data: str) -> None:
        if self._cell is not None and not self._unshown:
            self._text.append(data)
        elif data.strip() == "SheetHidden" and self.tables:
            self.tables[-1].hidden = True

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))

    def close(self) -> None:
        super().close()
        self._end_cell()

    def _looks(self, look: str, given: dict[str, str]) -> bool:
        """Whether an element has this look, by its own style or by a class."""
        by_class = not self._classes[look].isdisjoint(given.get("class", "").split())
        return by_class or look in _squeezed(given.get("style", ""))

    def _outside_table(self, tag: str, given: dict[str, str]) -> None:
        if tag == "worksheet":
            self._sheet = given.get("name", "")
        elif tag == "style":
            self._style = self._styles[given.get("id", "")] = {}
        else:
            self._style.update(given)

    def _within_table(self, table: _Table, tag: str, given: dict[str, str]) -> None:
        hidden = given.get("hidden") in ("1", "") or self._looks(_HIDDEN, given)
        if tag in ("tr", "row"):
            if len(table.lines) > 2 * MAX_ROWS:
                raise too_long()
            number = _number(given, "index", table.lines[-1].number + 1 if table.lines else 1)
            crossed = STRUCK_OUT if self._looks(_STRUCK, given) else None
            table.lines.append(Line(number, [], doubt=HIDDEN_ROW if hidden else crossed))
            table.index = 0
        elif tag == "column":
            start = _number(given, "index", table.columns + 1) - 1
            table.columns = min(start + 1 + _number(given, "span", 0), MAX_COLUMNS)
            table.hidden_columns.update(range(start, table.columns) if hidden else ())
        elif tag in ("td", "th", "cell") and table.lines:
            while tag != "cell" and table.covered.get(table.index, 0) >= table.lines[-1].number:
                table.index += 1
            table.index = _number(given, "index", table.index + 1) - 1
            table.hidden_columns.update([table.index] * hidden)
            self._cell, self._text = {**self._styles.get(given.get("styleid", ""), {}), **given}, []

    def _within_cell(self, tag: str, given: dict[str, str]) -> None:
        if self._cell is None or self._unshown:
            return
        if tag == "data":
            self._cell["type"] = given.get("type", "")
        elif tag in _STRIKING_TAGS or self._looks(_STRUCK, given):
            self._cell["strikethrough"] = "1"
        elif tag in ("br", "p", "div"):
            self._text.append(" ")

    def _end_cell(self) -> None:
        if self._cell is None:
            return
        cell, self._cell, table = self._cell, None, self._open[-1]
        self._unshown = self._unshown if self._unshown in _UNSHOWN_TAGS else ""
        line, value = table.lines[-1], _value(cell, "".join(self._text))
        crossed = cell.get("strikethrough") == "1" or self._looks(_STRUCK, cell)
        place(line.cells, table.index, struck(value) if crossed else value)
        width = min(_number(cell, "colspan", 1) + _number(cell, "mergeacross", 0), MAX_COLUMNS)
        last = line.number + _number(cell, "rowspan", 1) - 1 + _number(cell, "mergedown", 0)
        if last > line.number:
            table.merges.setdefault(line.number, []).append(Merged(line.number, last, table.index))
            table.covered.update(dict.fromkeys(range(table.index, table.index + width), last))
        table.index += max(width, 1)


def _value(cell: dict[str, str], text: str) -> Cell:
    match cell.get("type"):
        case "Error":
            return FORMULA_ERROR
        case "DateTime":
            code = cell.get("format", "d").lower()
            return text[:7] if "y" in code and "d" not in code else text[:10]
        case "Number":
            code = cell.get("format", "General")
            return shown(float(text), _NAMED_FORMATS.get(code, code), from_1904=False)
    return text


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _number(given: dict[str, str], key: str, default: int) -> int:
    text = given.get(key, "")
    return int(text) if text.isdecimal() and len(text) < 8 else default
