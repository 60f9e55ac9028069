"""Excel workbooks since 2007.

Read from the XML, because the usual libraries report a formula that was never calculated as an
empty cell, and drop either number formats or hidden rows when they stream.
"""

import posixpath
import re
from collections.abc import Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element

from issuer_app.rosters.archives import Archive, local_name
from issuer_app.rosters.doubts import HIDDEN_ROW, STRUCK_OUT
from issuer_app.rosters.number_formats import BUILT_IN, shown
from issuer_app.rosters.tables import (
    FORMULA_ERROR,
    MAX_CELLS,
    MAX_COLUMNS,
    NEVER_CALCULATED,
    Cell,
    Doubtful,
    Line,
    Merged,
    Sheet,
    TooLarge,
    merged_down,
    place,
    struck,
)

_USUAL_PLACE = "xl/workbook.xml"
_PACKAGE_LINKS = "_rels/.rels"
_TRUE = ("1", "true")
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
# They are listed after the rows, which are read as a stream.
_MERGE = re.compile(rb"mergeCell ref=.([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})\D")


def workbook_part(archive: Archive) -> str | None:
    """Where the workbook is, if the archive holds one."""
    if _USUAL_PLACE in archive or _PACKAGE_LINKS not in archive:
        return _USUAL_PLACE if _USUAL_PLACE in archive else None
    links = (link for link, _ in archive.elements(_PACKAGE_LINKS, "Relationship"))
    parts = (link.get("Target", "") for link in links)
    return next((one for one in parts if one.lower().endswith("workbook.xml")), None)


class Workbook:
    def __init__(self, archive: Archive, workbook: str) -> None:
        self._archive = archive
        self._sheets: list[Element] = []
        self._from_1904 = self._awaits_calculation = False
        for element, _ in archive.elements(workbook, "sheet", "workbookPr", "calcPr"):
            self._from_1904 |= element.get("date1904") in _TRUE
            self._awaits_calculation |= element.get("fullCalcOnLoad") in _TRUE
            if local_name(element) == "sheet":
                self._sheets.append(element)

        self._parts: dict[str, str] = {}
        self._strings: list[str] = []
        self._formats: list[str | None] = ["General"]
        self._struck: set[str | None] = set()
        folder, name = posixpath.split("/" + workbook.lstrip("/"))
        for link, _ in archive.elements(
            posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship"
        ):
            part = posixpath.normpath(
                posixpath.join(folder, link.attrib["Target"].replace("\\", "/"))
            )
            self._parts[link.attrib["Id"]] = part
            if link.attrib["Type"].endswith("/sharedStrings") and part in archive:
                self._strings = self._read_strings(part)
            elif link.attrib["Type"].endswith("/styles") and part in archive:
                self._formats = self._read_formats(part) or self._formats

    def sheets(self) -> Iterator[Sheet]:
        for sheet in self._sheets:
            (link,) = (value for name, value in sheet.items() if name.endswith("}id"))
            hidden = sheet.get("state", "visible") != "visible"
            columns: set[int] = set()
            yield Sheet(
                sheet.attrib["name"], hidden, self._lines(self._parts[link], columns), columns
            )

    def _read_strings(self, part: str) -> list[str]:
        strings = []
        for item, _ in self._archive.elements(part, "si"):
            strings.append(_rich_text(item))
            if len(strings) > MAX_CELLS:
                raise TooLarge(f"A workbook has at most {MAX_CELLS:,} different texts.")
        return strings

    def _read_formats(self, part: str) -> list[str | None]:
        """Each style's number format. Notes the styles that strike text out, too."""
        codes, styles, fonts = dict(BUILT_IN), list[int](), list[bool]()
        for element, ancestors in self._archive.elements(part, "numFmt", "xf", "font"):
            if local_name(ancestors[-1]) == "numFmts":
                codes[int(element.attrib["numFmtId"])] = element.attrib["formatCode"]
            elif local_name(ancestors[-1]) == "fonts":
                fonts.append(_is_struck(element))
            elif local_name(ancestors[-1]) == "cellXfs":
                if any(fonts[int(element.get("fontId", 0)) :][:1]):
                    self._struck.add(str(len(styles)))
                styles.append(int(element.get("numFmtId", 0)))
        return [codes.get(style) for style in styles]

    def _lines(self, part: str, hidden_columns: set[int]) -> Iterator[Line]:
        merges: dict[int, list[Merged]] = {}
        for letters, first, last in self._archive.search(part, _MERGE):
            merge = Merged(int(first), int(last), _column_index(letters.decode()))
            merges.setdefault(merge.first, []).append(merge)
        yield from merged_down(self._rows(part, hidden_columns), merges)

    def _rows(self, part: str, hidden_columns: set[int]) -> Iterator[Line]:
        line = Line(0, [])
        for element, _ in self._archive.elements(part, "row", "col"):
            if element.tag.endswith("col"):
                if element.get("hidden") in _TRUE:
                    last = min(int(element.attrib["max"]), MAX_COLUMNS)
                    hidden_columns.update(range(int(element.attrib["min"]) - 1, last))
                continue
            # Some programs start the same row again for each of its cells.
            if (number := int(element.get("r", line.number + 1))) != line.number:
                yield line
                line = Line(
                    number, [], doubt=HIDDEN_ROW if element.get("hidden") in _TRUE else None
                )
            namespace, index = element.tag.removesuffix("row"), len(line.cells) - 1
            for cell in element.findall(namespace + "c"):
                letters = cell.get("r", "").rstrip("0123456789")
                index = _column_index(letters) if letters else index + 1
                value = self._value(cell, namespace)
                place(line.cells, index, struck(value) if cell.get("s") in self._struck else value)
        yield line

    def _value(self, cell: Element, namespace: str) -> Cell:
        kind, value = cell.get("t", "n"), cell.findtext(namespace + "v")
        if kind == "inlineStr":
            item = cell.find(namespace + "is")
            return "" if item is None else _rich_text(item)
        if cell.find(namespace + "f") is not None:
            # Programs that cannot calculate leave nothing, or a zero and a request to recalculate.
            placeholder = self._awaits_calculation and value in ("", "0")
            if placeholder or value is None or (not value and kind != "str"):
                return NEVER_CALCULATED
        if not value:
            return ""
        match kind:
            case "s":
                return self._strings[int(value)]
            case "str":
                return _unescaped(value)
            case "b":
                return "TRUE" if value in _TRUE else "FALSE"
            case "e":
                return FORMULA_ERROR
            case "d":
                return value.partition("T")[0]
        return shown(float(value), self._formats[int(cell.get("s", 0))], from_1904=self._from_1904)


@lru_cache(maxsize=1024)
def _column_index(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError("not a cell reference")
    return sum((ord(letter) - 64) * 26**at for at, letter in enumerate(reversed(letters))) - 1


def _rich_text(item: Element) -> str:
    """The text and its formatted runs, without the pronunciation that Japanese Excel adds."""
    pieces = [
        piece.text or ""
        for child in item
        if not child.tag.endswith("}rPh")
        for piece in child.iter()
        if piece.tag.endswith("}t")
    ]
    text = _unescaped("".join(pieces))
    has_runs = len(item) > 1 or (len(item) == 1 and len(item[0]) > 0)
    return Doubtful(text, STRUCK_OUT) if has_runs and _is_struck(item) else text


def _is_struck(font: Element) -> bool:
    return any(local_name(one) == "strike" and one.get("val", "1") in _TRUE for one in font.iter())


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
