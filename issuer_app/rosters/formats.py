"""Telling a file's format from its content, and finding the table of students in it."""

import re
from collections.abc import Collection, Iterator
from itertools import islice
from typing import NamedTuple

from issuer_app.core.errors import Refusal
from issuer_app.rosters import delimited, markup, ods, xlsx
from issuer_app.rosters.archives import Archive
from issuer_app.rosters.encodings import CODE_PAGES, encoding_of
from issuer_app.rosters.headers import looks_like_roster
from issuer_app.rosters.options import Ambiguous, BadOption, Options
from issuer_app.rosters.tables import (
    HEAD_LINES,
    MAX_SHEETS,
    Line,
    NotARoster,
    Sheet,
    TooLarge,
    filled,
)

_ZIP = b"PK\x03\x04"
_DECLARED_ENCODING = re.compile(rb"(?is)\s*<.*?(?:encoding|charset)=[\"']?([\w-]+)")
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


class Table(NamedTuple):
    lines: list[Line]
    how: list[tuple[str, str]]
    hidden_columns: Collection[int] = ()


def read_table(data: bytes, options: Options) -> Table:
    if data.startswith(b"%PDF"):
        raise NotARoster("This is a PDF, not a roster. Save the roster as CSV, XLSX, XLS or ODS.")
    encoding = None if data.startswith((_ZIP, _COMPOUND_FILE)) else _encoding(data, options)
    start = data[:4000].decode(encoding, errors="ignore").lstrip("\ufeff") if encoding else ""
    kind = markup.kind_of(start)
    if encoding and not kind:
        return _text_table(data, encoding)
    try:
        if encoding and kind:
            sheets = markup.sheets(data.decode(encoding, errors="replace"))
        else:
            kind, sheets = _workbook(data)
        sheet, lines = _choose(_counted(sheets), options.sheet)
    except Refusal:
        raise
    except Exception as error:  # zipfile, zlib, expat and xlrd fail in too many ways to list.
        raise NotARoster(
            "This workbook is damaged or has a password. "
            "Open it in a spreadsheet and save it again, without a password."
        ) from error
    return Table(lines, [("Format", kind), ("Sheet", sheet.name)], sheet.hidden_columns)


def _encoding(data: bytes, options: Options) -> str:
    """A web page or XML may name its own encoding."""
    declared = _DECLARED_ENCODING.match(data[:4000])
    return encoding_of(data, options.encoding or (declared and declared[1].decode()))


def _text_table(data: bytes, encoding: str) -> Table:
    separator, lines = delimited.read(data, encoding)
    kind = f"Text separated by {delimited.SEPARATORS.get(separator, repr(separator))}"
    label = f"{CODE_PAGES[encoding]} ({encoding})" if encoding in CODE_PAGES else encoding.upper()
    return Table(list(filled(lines)), [("Format", kind), ("Encoding", label)])


def _workbook(data: bytes) -> tuple[str, Iterator[Sheet]]:
    if data.startswith(_COMPOUND_FILE):
        from issuer_app.rosters import xls  # Loads xlrd, which few rosters need.

        return "Excel 97–2003 workbook (XLS)", xls.sheets(data)
    archive = Archive(data)
    if part := xlsx.workbook_part(archive):
        return "Excel workbook (XLSX)", xlsx.Workbook(archive, part).sheets()
    if ods.CONTENT in archive:
        return "OpenDocument spreadsheet (ODS)", ods.sheets(archive)
    raise NotARoster("This is not a spreadsheet that can be read. Save it as XLSX, ODS or CSV.")


def _counted(sheets: Iterator[Sheet]) -> Iterator[Sheet]:
    yield from islice(sheets, MAX_SHEETS)
    if next(sheets, None):
        raise TooLarge(f"A workbook has at most {MAX_SHEETS} sheets. Save the roster by itself.")


def _choose(sheets: Iterator[Sheet], chosen: str | None) -> tuple[Sheet, list[Line]]:
    if not chosen:
        return _only_roster(sheets)
    names = []
    for sheet in sheets:
        if sheet.name.strip() == chosen.strip():
            return sheet, list(filled(sheet.lines))
        names.append(repr(sheet.name))
    raise BadOption(f"There is no sheet {chosen!r}. The sheets are {', '.join(names)}.")


def _only_roster(sheets: Iterator[Sheet]) -> tuple[Sheet, list[Line]]:
    """The one visible sheet that lists students. Notes and lookup tables are passed over."""
    rosters: list[Sheet] = []
    others: list[Sheet] = []
    table: list[Line] = []
    for sheet in sheets:
        lines = filled(sheet.lines)
        if sheet.hidden or not (head := list(islice(lines, HEAD_LINES))):
            continue
        is_roster = looks_like_roster(head)
        if not rosters and (is_roster or not others):
            table = [*head, *lines]
        (rosters if is_roster else others).append(sheet)
    found = rosters or others
    if not found:
        raise NotARoster("The roster has no students.")
    if len(found) > 1:
        question = "The workbook has several sheets. Which one lists the students to issue to?"
        raise Ambiguous(question, "sheet", [(one.name, one.name) for one in found])
    return found[0], table
