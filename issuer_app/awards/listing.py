"""Diplomas as data for other programs."""

import csv
import io
from collections.abc import Iterable, Iterator
from typing import Any

from diploma_format.record import iso_time
from issuer_app.awards.models import Diploma
from issuer_app.rosters.rows import EXPIRY, Row, expiry_in

_COLUMNS = ("id", "name", "email", "qualification", "awarded_on", "state", "cohort", "digest")


def text_json(award: Row | Diploma) -> dict[str, Any]:
    return {
        "name": award.name,
        "email": award.email,
        "qualification": award.qualification,
        "awarded_on": award.awarded_on.isoformat(),
        "expires_on": award.fields[EXPIRY] if expiry_in(award.fields) else None,
        "fields": dict(award.fields),
    }


def diploma_json(diploma: Diploma) -> dict[str, Any]:
    return {
        "id": diploma.id,
        **text_json(diploma),
        "student": diploma.student_id,
        "award": diploma.award_id,
        "cohort": diploma.cohort_id,
        "replaces": diploma.replaces,
        "part_of": diploma.part_of,
        "release_at": diploma.release_at and iso_time(diploma.release_at),
        "mail": {None: None, False: "sent", True: "refused"}[diploma.mail_refused],
        "downloaded_at": diploma.downloaded_at and iso_time(diploma.downloaded_at),
        "state": diploma.state,
        "digest": diploma.digest and diploma.digest.hex(),
    }


def csv_lines(diplomas: Iterable[Diploma]) -> Iterator[bytes]:
    """The diplomas as CSV, with a byte order mark, without which Excel misreads UTF-8."""
    yield "\ufeff".encode() + _line([*_COLUMNS, "fields"])
    for values in map(diploma_json, diplomas):
        fields = "; ".join(f"{key}: {value}" for key, value in values["fields"].items())
        yield _line([*(values[column] or "" for column in _COLUMNS), fields])


def _line(cells: Iterable[str]) -> bytes:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerow(map(_never_a_formula, cells))
    return text.getvalue().encode()


def _never_a_formula(cell: str) -> str:
    return f"'{cell}" if cell.lstrip().startswith(tuple("=+-@＝＋－＠")) else cell
