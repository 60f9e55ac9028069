"""Checking that each row's own PDF can be attested, and that it is that student's."""

import re
from collections import OrderedDict
from collections.abc import Hashable
from enum import Enum, auto
from hashlib import sha256
from typing import NamedTuple

from issuer_app.core.errors import Refusal
from issuer_app.designs.pdf_maker import as_spot
from issuer_app.issuing.orders import Order
from issuer_app.issuing.own_pdfs import OwnPdfs
from issuer_app.rosters.doubts import PDF_NAME
from issuer_app.rosters.options import Options
from issuer_app.rosters.rows import BadRows, Problem, Row
from issuer_app.students.identity import folded, name_key

NO_TEXT = "Its PDF has no text, so nothing shows that it is this student’s. Look at it."

_REMEMBERED = 20_000


class _Finding(Enum):
    NAMED = auto()
    UNNAMED = auto()
    NO_TEXT = auto()


# A review page is loaded many times, and opening every PDF again would take most of each.
_findings: OrderedDict[bytes, _Finding] = OrderedDict()


class Checked(NamedTuple):
    hashes: dict[int, bytes]
    """Of each line's PDF."""
    notes: dict[int, str]


def check(order: Order) -> Checked:
    """Open every row's PDF, so do it before taking a lock. Raises `BadRows` with all that fail."""
    from diploma_format.render import NotAttestable

    checked, problems = Checked({}, {}), list[Problem]()
    if (pdfs := order.pdfs) is None:
        return checked
    first_use: dict[Hashable, Row] = {}
    for row in order.rows:
        try:
            checked.hashes[row.line] = source = pdfs.source_hash(row)
            finding = _examine(pdfs, order, row, source)
            for part in pdfs.pages_taken(row) if row.pages else [source]:
                _check_one_student(first_use.setdefault(part, row), row)
        except (Refusal, NotAttestable) as error:
            problems.append(Problem(row.line, "file", str(error), row.file))
            continue
        if finding is _Finding.NO_TEXT:
            checked.notes[row.line] = NO_TEXT
        elif finding is _Finding.UNNAMED and not Options(accept=order.accept).accepts(
            PDF_NAME, row.line, "file"
        ):
            cause = f"The PDF does not have the name {row.name}. Is it this student’s?"
            problems.append(Problem(row.line, "file", cause, row.file, PDF_NAME))
    if problems:
        raise BadRows(problems)
    return checked


def has_name(text: str, name: str) -> bool:
    """Whether the text has every word of the name, whatever their case, accents and order."""
    words, wanted = set(name_key(text).split()), name_key(name).split()
    # Right-to-left text may come out backwards.
    if all(word in words or word[::-1] in words for word in wanted):
        return True
    # Spaced-out capitals, and scripts without spaces, have no words to go by.
    first, *rest = name.split()
    orders = (name, " ".join([*rest, first]), " ".join([*rest[-1:], first, *rest[:-1]]))
    return any(_is_apart(text, _letters(one)) for one in orders)


def _is_apart(text: str, letters: str) -> bool:
    """Whether the text has these letters, with or without spaces, and not within a longer word."""
    pattern = r"[\W_]*".join(map(re.escape, letters))
    return bool(re.search(f"(?<![a-z]){pattern}(?![a-z])", folded(text)))


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, folded(text)))


def _examine(pdfs: OwnPdfs, order: Order, row: Row, source: bytes) -> _Finding:
    from diploma_format.render import check_attestable
    from issuer_app.designs.pictures import text_in

    spot = None if order.no_code else order.code_at
    key = sha256(source + repr((row.name, spot)).encode()).digest()
    if (finding := _findings.get(key)) is None:
        check_attestable(pdf := pdfs.read(row), as_spot(spot))
        text = text_in(pdf)
        named = _Finding.NAMED if has_name(text, row.name) else _Finding.UNNAMED
        _findings[key] = finding = named if text.strip() else _Finding.NO_TEXT
        if len(_findings) > _REMEMBERED:
            _findings.popitem(last=False)
    return finding


def _check_one_student(first: Row, row: Row) -> None:
    if (first.name, first.email, first.number) != (row.name, row.email, row.number):
        same = "One of these pages is" if row.pages else "This is the same PDF as"
        raise Refusal(f"{same} on line {first.line}, which is another student's.")
