"""A result as lines for a person to read."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from diploma_format import Record
from diploma_format.labels import label
from diploma_format.translation import N_, _, ngettext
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
    if shown.message in (_(wording.NO_CODE), _(wording.NOT_SEARCHED)):
        return _(wording.NO_CODE_HEADLINE)  # The picture may well be of a real diploma.
    return _((wording.CODE_HEADLINES if shown.of_code else wording.HEADLINES)[shown.verdict])


def in_brief(result: Result) -> str:
    """What a tally of several results counts this one as."""
    if result.code:
        return _("copied (code: {verdict})", verdict=in_brief(result.code))
    words = _(wording.HEADLINES[result.verdict])
    return words[0].lower() + words[1:]


def about_copy(result: Result) -> str:
    """What the reader must know of a file, before the answers for the codes in it."""
    each = ", ".join(map(in_brief, result.codes))
    several = _("It holds {number} codes: {each}.", number=len(result.codes), each=each)
    return " ".join([_(wording.A_COPY), *[several] * (len(result.codes) > 1), *result.notes])


def sections(result: Result) -> list[Section]:
    """The school first, then the award, as fact or as claim, then what the registry says."""
    school, award, details = [*_school(result)], [*_award(result)], [*_details(result)]
    if result.verdict in (Verdict.VALID, Verdict.EXPIRED):
        found = [Section("", school + award), Section(_("Further details"), details)]
    else:
        record = result.record
        claims = (
            N_("The code claims, unconfirmed")
            if result.of_code
            else N_("The file claims, unconfirmed")
        )
        named = [(_("School"), record.issuer_name)] if isinstance(record, Record) else []
        found = [
            Section("", school),
            Section(_(claims), _cut(named + award)),
            Section(_("Further details that it claims"), _cut(details)),
        ]
    return [
        one for one in [*found, Section(_("In the registry"), [*_standing(result)])] if one.rows
    ]


def technical_rows(result: Result) -> Iterator[tuple[str, str]]:
    if result.digest:
        yield _("Leaf") if result.of_code else _("Digest"), result.digest
    if result.original and result.original.digest:
        yield _("Issued digest"), result.original.digest
    if result.issuer:
        yield _("Issuer"), result.issuer.address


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
    return "\n".join(lines if "".join(lines).isprintable() else map(harmless, lines))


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
        yield _("Issued by"), issuer.name
        if issuer.website:
            yield _("Website"), issuer.website


def _award(result: Result) -> Iterator[tuple[str, str]]:
    if record := result.record:
        yield _("Awarded to"), record.recipient_name
        yield _("Qualification"), record.qualification
        yield _("Awarded on"), record.awarded_on.isoformat()
        if record.expires_on:
            yield _("Valid until"), record.expires_on.isoformat()
        yield _("Diploma ID"), record.id
        if not isinstance(record, Record) and record.hidden_details:
            yield (
                _("Not covered"),
                ngettext(
                    "{number} further detail", "{number} further details", record.hidden_details
                ),
            )


def _details(result: Result) -> Iterator[tuple[str, str]]:
    if record := result.record:
        yield from ((label(key), value) for key, value in record.details.items())


def _standing(result: Result) -> Iterator[tuple[str, str]]:
    if result.issued_at:
        yield _("Registered"), wording.minute(result.issued_at)
    if result.revoked_at:
        yield _("Revoked"), wording.minute(result.revoked_at)
    if result.as_of:
        yield _("As of"), wording.as_of(result.as_of)


def _cut(rows: list[tuple[str, str]]) -> list[tuple[str, str]]:
    return [(name[:_MAX_VALUE], value[:_MAX_VALUE]) for name, value in rows]
