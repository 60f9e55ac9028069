"""Checking that each row's own PDF can be attested, and that it is that student's."""

from collections import OrderedDict
from collections.abc import Hashable
from hashlib import sha256
from typing import NamedTuple

from issuer_app.core import sandbox
from issuer_app.core.errors import Refusal
from issuer_app.designs.pictures import attestable_texts
from issuer_app.issuing.orders import Order
from issuer_app.issuing.own_pdfs import OwnPdfs
from issuer_app.issuing.pdf_names import Names
from issuer_app.rosters.doubts import PDF_NAME
from issuer_app.rosters.options import Options
from issuer_app.rosters.rows import BadRows, Problem, Row

NO_TEXT = "Its PDF has no text, so nothing shows that it is this student’s. Look at it."

_REMEMBERED = 20_000


class _Finding(NamedTuple):
    pages: int
    doubt: str | None
    """Empty if there is none, and None if the PDF has no text to go by."""


# A review page is loaded many times, and opening every PDF again would take most of each.
_findings: OrderedDict[bytes, _Finding] = OrderedDict()


class Checked(NamedTuple):
    hashes: dict[int, bytes]
    """Of each line's PDF."""
    notes: dict[int, str]
    pages: dict[int, int]


def check(order: Order) -> Checked:
    """Open every row's PDF, so do it before taking a lock. Raises `BadRows` with all that fail."""
    from diploma_format.render import NotAttestable

    checked, problems = Checked({}, {}, {}), list[Problem]()
    if (pdfs := order.pdfs) is None:
        return checked
    first_use: dict[Hashable, Row] = {}
    every = [row.name for row in order.rows]
    names, roster = Names(every), sha256(repr(every).encode()).digest()
    for row in order.rows:
        try:
            checked.hashes[row.line] = source = pdfs.source_hash(row)
            finding = _examine(pdfs, order, row, names, source + roster)
            for part in pdfs.pages_taken(row) if row.pages else [source]:
                _check_one_student(first_use.setdefault(part, row), row)
        except (Refusal, NotAttestable) as error:
            problems.append(Problem(row.line, "file", str(error), row.file))
            if isinstance(error, sandbox.TooHeavy | sandbox.Busy):
                break  # The rest may take as long, each.
            continue
        checked.pages[row.line] = finding.pages
        if finding.doubt is None:
            checked.notes[row.line] = NO_TEXT
        elif finding.doubt and not Options(accept=order.accept).accepts(PDF_NAME, row.line, "file"):
            cause = f"{finding.doubt} Is all of it this student’s?"
            problems.append(Problem(row.line, "file", cause, row.file, PDF_NAME))
    if problems:
        raise BadRows(problems)
    return checked


def _examine(pdfs: OwnPdfs, order: Order, row: Row, names: Names, key: bytes) -> _Finding:
    spot = None if order.no_code else order.code_at
    key = sha256(key + repr((row.name, spot)).encode()).digest()
    if (finding := _findings.get(key)) is None:
        pages = attestable_texts(pdfs.read(row), spot)
        doubt = names.doubt(pages, row.name) if "".join(pages).strip() else None
        _findings[key] = finding = _Finding(len(pages), doubt)
        if len(_findings) > _REMEMBERED:
            _findings.popitem(last=False)
    return finding


def _check_one_student(first: Row, row: Row) -> None:
    if (first.name, first.email, first.number) != (row.name, row.email, row.number):
        same = "One of these pages is" if row.pages else "This is the same PDF as"
        raise Refusal(f"{same} on line {first.line}, which is another student's.")
