"""CSV and its relatives."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from issuer_app.rosters.headers import likeness
from issuer_app.rosters.tables import HEAD_LINES, Cell, Line, NotARoster, TooLarge, Unreadable

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
MAX_LINE_CHARACTERS = 130_000

_DECLARATION = re.compile(r'"?sep=([^"\r\n])"?[,;\t ]*\s*', re.IGNORECASE)
_TEXT_FORMULA = re.compile(r'="([^"]*)"')  # How exports keep Excel from dropping leading zeros.
_QUOTED = re.compile('"[^"]*"')
_BAD_QUOTES = (
    'The quotation marks (") here do not pair up. '
    "Put the whole cell in quotation marks, and double those inside it."
)


def read(data: bytes, encoding: str) -> tuple[str, Iterator[Line]]:
    """Find the separator and split the lines. Returns both."""
    head = list(islice(filter(str.strip, _text_lines(data, encoding)), HEAD_LINES))
    texts = _text_lines(data, encoding)
    if head and head[0].lstrip().startswith(("<!", "<?", "<html", "<table", "{")):
        raise NotARoster(
            "This is XML or JSON, whatever its name says. "
            "Open it in a spreadsheet and save it as XLSX or CSV."
        )
    if head and (declared := _DECLARATION.fullmatch(head[0])):
        # Blanked rather than dropped, so that lines keep the numbers that an editor shows.
        return declared[1], _lines(("" if t == head[0] else t for t in texts), declared[1])
    separator = max(SEPARATORS, key=lambda candidate: _fit(head, candidate))
    return separator, _lines(texts, separator)


def _text_lines(data: bytes, encoding: str) -> Iterator[str]:
    # A bad byte becomes U+FFFD, so that it is reported with its line and column.
    stream = io.TextIOWrapper(io.BytesIO(data), encoding, errors="replace", newline="")
    try:
        while text := stream.readline(MAX_LINE_CHARACTERS + 1):
            if len(text) > MAX_LINE_CHARACTERS:
                raise TooLarge(f"A line has at most {MAX_LINE_CHARACTERS:,} characters.")
            yield text.lstrip("\ufeff").removesuffix("\x1a")  # DOS ends a file with U+001A.
    except UnicodeError:
        raise NotARoster(f"This file is not in the encoding {encoding}.") from None


def _fit(head: list[str], separator: str) -> tuple[int, int]:
    """Score a separator by the known headers that it brings out, and then by the cells."""
    lines = list(_lines(head, separator))
    return max(map(likeness, lines), default=0), sum(len(line.cells) for line in lines)


def _lines(texts: Iterable[str], separator: str) -> Iterator[Line]:
    # Strict reading, or "Jo" Park would lose its marks; but it also forbids harmless padding.
    padding = re.compile(f'(?<=[^"]")[ \u00a0]+(?={re.escape(separator)}|[\r\n]|$)')
    last = ""

    def unpadded() -> Iterator[str]:
        nonlocal last
        for last in texts:
            yield padding.sub("", last) if '"' in last else last

    table = csv.reader(unpadded(), delimiter=separator, skipinitialspace=True, strict=True)
    while True:
        number = table.line_num + 1
        try:
            cells = next(table)
        except StopIteration:
            return
        except csv.Error:
            yield Line(number, [Unreadable(_BAD_QUOTES)], _BAD_QUOTES)
        else:
            read = [_unwrapped(cell) if cell[:1] == "=" else cell for cell in cells]
            if cells and (number < HEAD_LINES or not cells[-1].strip()):
                spaced = re.search(re.escape(separator) + r" \S", _QUOTED.sub('""', last))
                yield Line(
                    number, read, width=0 if cells[-1].strip() else len(cells), spaced=bool(spaced)
                )
            else:
                yield Line(number, read)


def _unwrapped(cell: str) -> Cell:
    if text := _TEXT_FORMULA.fullmatch(cell.strip()):
        return text[1]
    if re.match(r"=\$?[A-Z]+(\$?\d|\()", cell):
        return Unreadable(f"{cell[:40]!r} is a formula. Replace it with its result.")
    return cell
