"""Checking the codes in files that were not issued: scans, photos and rewritten PDFs."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from datetime import timedelta

from diploma_format import MAX_FILE_BYTES, NotACode
from diploma_format.code import links_in
from diploma_format.code.links import digits_in
from diploma_format.translation import _
from verifier import scanning, wording
from verifier.codes import verify_codes
from verifier.facts import Source
from verifier.results import Result, Verdict

MAX_CODES = 10


def with_codes(
    result: Result, data: bytes, sources: Sequence[Source], max_age: timedelta, scan: bool
) -> Result:
    """The file's result, with those of the codes in it. Its own verdict stays as it is."""
    if len(data) > MAX_FILE_BYTES:
        return result
    searched = scan and scanning.can_search(data)
    texts, whole = scanning.search(data) if searched else ([], False)
    found = _distinct([*texts, *links_in(data)])
    if found:
        codes = verify_codes(found[:MAX_CODES], sources, max_age)
        return result._replace(
            codes=tuple(sorted(codes, key=lambda one: one.verdict is Verdict.VALID)),
            notes=() if whole and len(found) <= MAX_CODES else (_(wording.PARTLY_SEARCHED),),
        )
    if not searched:
        return result
    failure = _(wording.NO_CODE if whole else wording.NOT_SEARCHED)
    if scanning.is_picture(data):
        return result._replace(message=failure)
    return result._replace(notes=(*result.notes, failure))


def _distinct(texts: Sequence[str]) -> list[str]:
    """The digits of each code among the texts, once. A page may have other QR codes too."""
    found = {}
    for text in texts:
        with suppress(NotACode):
            found[digits_in(text)] = True
    return list(found)
