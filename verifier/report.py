"""A result as lines for a person to read."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from diploma_format import Record
from diploma_format.labels import label
from verifier import wording
from verifier.results import Result, Verdict

_UNSAFE_CATEGORIES = ("Cc", "Cf", "Cs", "Zl", "Zp")
_JOINERS = "\u200c\u200d"  # Part of the spelling in Persian and in Indic scripts.
_MAX_VALUE = 300


class Section(NamedTuple):
    """Labelled fields. A detail stands under a heading of ours, so that it cannot pose as ours."""

    heading: str
    rows: list[tuple[str, str]]


def harmless(text: str) -> str:
    """Spell out what could move a cursor, start a line or reverse the reading order."""
    if text.isprintable():
        return text
    return "".join(
        f"<U+{ord(character):04X}>"
        if unicodedata.category(character) in _UNSAFE_CATEGORIES and character not in _JOINERS
        else character
        for character in text
    )


def headline(result: Result) -> str:
    """The answer in a few words. For a copy, it is that of the code in it."""
    shown = result.code or result
    if shown.message in (wording.NO_CODE, wording.NOT_SEARCHED):
        return wording.NO_CODE_HEADLINE  # The picture may well be of a real diploma.
    return (wording.CODE_HEADLINES if shown.of_code else wording.HEADLINES)[shown.verdict]


def in_brief(result: Result) -> str:
    """What a tally of several results counts this one as."""
    if result.code:
        return f"copied (code: {in_brief(result.code)})"
    return wording.HEADLINES[result.verdict].lower()


def about_copy(result: Result) -> str:
    """What the reader must know of a file, before the answers for the codes in it."""
    each = ", ".join(map(in_brief, result.codes))
    several = [f"It holds {len(result.codes)} codes: {each}."] if result.codes[1:] else []
    return " ".join([wording.A_COPY, *several, *result.notes])


def sections(result: Result) -> list[Section]:
    """The school first, then the award, as fact or as claim, then what the registry says."""
    school, award, details = [*_school(result)], [*_award(result)], [*_details(result)]
    if result.verdict in (Verdict.VALID, Verdict.EXPIRED):
        found = [Section("", school + award), Section("Further details", details)]
    else:
        record, noun = result.record, "code" if result.of_code else "file"
        named = [("School", record.issuer_name)] if isinstance(record, Record) else []
        found = [
            Section("", school),
            Section(f"The {noun} claims, unconfirmed", _cut(named + award)),
            Section("Further details that it claims", _cut(details)),
        ]
    return [one for one in [*found, Section("In the registry", [*_standing(result)])] if one.rows]


def technical_rows(result: Result) -> Iterator[tuple[str, str]]:
    if result.digest:
        yield "Leaf" if result.of_code else "Digest", result.digest
    if result.original and result.original.digest:
        yield "Issued digest", result.original.digest
    if result.issuer:
        yield "Issuer", result.issuer.address


def describe(result: Result) -> str:
    """The answer as the command prints it."""
    name = result.file or "Code"
    if not result.codes:
        lines = [f"{name}: {headline(result).upper()}", *_body(result)]
    else:
        lines = [f"{name}: A COPY. {headline(result).upper()}", f"  {about_copy(result)}"]
        lines += _body(result.codes[0])
        for code in result.codes[1:]:
            lines += [f"  Another code in it: {headline(code).upper()}", *_body(code)]
    return "\n".join(map(harmless, lines))


def _body(result: Result) -> Iterator[str]:
    yield f"  {result.message}"
    for heading, rows in sections(result):
        indent = "    " if heading else "  "
        if heading:
            yield f"  {heading}:"
        yield from (f"{indent}{name + ':':14} {value}" for name, value in rows)
    yield from (f"  Note: {note}" for note in result.notes)


def _school(result: Result) -> Iterator[tuple[str, str]]:
    if issuer := result.issuer:
        yield "Issued by", issuer.name
        if issuer.website:
            yield "Website", issuer.website


def _award(result: Result) -> Iterator[tuple[str, str]]:
    if record := result.record:
        yield "Awarded to", record.recipient_name
        yield "Qualification", record.qualification
        yield "Awarded on", record.awarded_on.isoformat()
        if record.expires_on:
            yield "Valid until", record.expires_on.isoformat()
        yield "Diploma ID", record.id
        if not isinstance(record, Record) and record.hidden_details:
            yield "Not covered", wording.count(record.hidden_details, "further detail")


def _details(result: Result) -> Iterator[tuple[str, str]]:
    if record := result.record:
        yield from ((label(key), value) for key, value in record.details.items())


def _standing(result: Result) -> Iterator[tuple[str, str]]:
    if result.issued_at:
        yield "Registered", wording.minute(result.issued_at)
    if result.revoked_at:
        yield "Revoked", wording.minute(result.revoked_at)
    if result.as_of:
        yield "As of", wording.as_of(result.as_of)


def _cut(rows: list[tuple[str, str]]) -> list[tuple[str, str]]:
    return [(name[:_MAX_VALUE], value[:_MAX_VALUE]) for name, value in rows]
