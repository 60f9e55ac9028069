"""Excel workbooks from 1997 to 2003."""

import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from issuer_app.rosters.doubts import HIDDEN_ROW
from issuer_app.rosters.number_formats import BUILT_IN, shown
from issuer_app.rosters.tables import (
    FORMULA_ERROR,
    Cell,
    Line,
    Merged,
    NotARoster,
    Sheet,
    merged_down,
    struck,
)

_RECORD = struct.Struct("<HH")  # Its kind and its length.
_STRING_TABLE, _STRING_CELL = 0xFC, 0xFD


class _Container(CompDoc):  # type: ignore[misc]
    """xlrd follows a damaged file's circular chain of sectors until memory runs out."""

    def _get_stream(
        self,
        mem: bytes,
        base: int,
        sat: list[int],
        sec_size: int,
        start_sid: int,
        *rest: Any,
        **named: Any,
    ) -> Any:
        seen, sector = set(), start_sid
        while sector >= 0:
            if sector in seen:
                raise ValueError("circular chain of sectors")
            seen.add(sector)
            sector = sat[sector]
        return super()._get_stream(mem, base, sat, sec_size, start_sid, *rest, **named)


def sheets(data: bytes) -> Iterator[Sheet]:
    warnings = io.StringIO()  # Or xlrd prints them.
    stream = _Container(data, logfile=warnings).get_named_stream("Workbook")
    if not stream:  # Excel 95 calls it "Book", and its letters depend on a code page.
        raise NotARoster(
            "This file has a password, is from before Excel 97, or is not a workbook. "
            "Save the roster as XLSX or CSV, without a password."
        )
    book = xlrd.open_workbook(
        file_contents=_with_true_string_count(stream),
        logfile=warnings,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        merges: dict[int, list[Merged]] = {}
        for top, bottom, left, _ in sheet.merged_cells:
            merges.setdefault(top + 1, []).append(Merged(top + 1, bottom, left))
        hidden = [at for at, column in sheet.colinfo_map.items() if column.hidden]
        yield Sheet(
            sheet.name, bool(sheet.visibility), merged_down(_lines(book, sheet), merges), hidden
        )
        book.unload_sheet(index)


def _with_true_string_count(stream: bytes) -> bytes:
    """Set the count of shared strings to what the cells use. Some programs write a wrong one."""
    position, table, needed = 0, None, 0
    while position + _RECORD.size <= len(stream):
        kind, length = _RECORD.unpack_from(stream, position)
        position += _RECORD.size
        if kind == _STRING_TABLE and table is None:
            table = position + 4
        elif kind == _STRING_CELL:
            needed = max(needed, int.from_bytes(stream[position + 6 : position + 10], "little") + 1)
        position += length
    return (
        stream
        if table is None
        else stream[:table] + needed.to_bytes(4, "little") + stream[table + 4 :]
    )


def _lines(book: xlrd.Book, sheet: xlrd.sheet.Sheet) -> Iterator[Line]:
    crossed = {xf.xf_index for xf in book.xf_list if book.font_list[xf.font_index].struck_out}
    for index in range(sheet.nrows):
        hidden = index in sheet.rowinfo_map and sheet.rowinfo_map[index].hidden
        cells = [
            struck(_value(book, cell)) if cell.xf_index in crossed else _value(book, cell)
            for cell in sheet.row(index)
        ]
        yield Line(index + 1, cells, doubt=HIDDEN_ROW if hidden else None)


def _value(book: xlrd.Book, cell: xlrd.sheet.Cell) -> Cell:
    match cell.ctype:
        case xlrd.XL_CELL_ERROR:
            return FORMULA_ERROR
        case xlrd.XL_CELL_BOOLEAN:
            return "TRUE" if cell.value else "FALSE"
        case xlrd.XL_CELL_NUMBER | xlrd.XL_CELL_DATE:
            key = book.xf_list[cell.xf_index].format_key
            code = book.format_map[key].format_str or BUILT_IN.get(key)
            return shown(cell.value, code, from_1904=bool(book.datemode))
    return str(cell.value)
