"""What an employer is told, in plain words. The command and the portal share these."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date, datetime, timedelta

from diploma_format import Record
from verifier.facts import DEVELOPMENT_CHAINS, AsOf, Facts, Issuer, PlacedCode, Subject
from verifier.results import Result, Verdict

HEADLINES = {
    Verdict.VALID: "Valid",
    Verdict.REVOKED: "Revoked",
    Verdict.EXPIRED: "Expired",
    Verdict.NOT_REGISTERED: "Not registered",
    Verdict.ALTERED: "Altered",
    Verdict.ISSUER_MISMATCH: "Not from the school it names",
    Verdict.UNTRUSTED_REGISTRY: "Untrusted registry",
    Verdict.NOT_A_DIPLOMA: "Not a diploma",
    Verdict.UNDETERMINED: "Could not be checked",
}
CODE_HEADLINES = {
    **HEADLINES,
    Verdict.VALID: "Valid code: compare it with the page",
    Verdict.NOT_A_DIPLOMA: "Not a diploma's code",
}
ASK_FOR_ORIGINAL = "Ask for the original file, exactly as it was downloaded."
SCAN_AGAIN = "Scan the code again, or copy the whole link."
A_COPY = (
    "This file is not the one that the school issued: it is a copy, or has been changed. "
    "Only what its code holds was checked."
)
PARTLY_SEARCHED = "Not all its pages and pictures were searched, so it may show further codes."
NO_CODE_HEADLINE = "No code could be read"
NO_CODE = "No code could be read in it. If the page has one, try a sharper picture of the code."
NOT_SEARCHED = "It could not be searched for a code. Point a phone's camera at the code instead."

_NODE_LAG = timedelta(hours=1)


def valid(diploma: Subject, issuer: Issuer) -> str:
    if isinstance(diploma, PlacedCode):
        return (
            f"{issuer.name} made the award below and has not revoked it. Anyone can copy a real "
            "code onto a false page, so check that the page and the applicant's name agree with it."
        )
    return f"{issuer.name} issued this exact file and has not revoked it."


def revoked(issuer: Issuer, when: datetime) -> str:
    return (
        f"{issuer.name} issued this diploma and revoked it on {when.date()}. Schools also revoke "
        "a diploma to correct a mistake in it, so ask the graduate whether there is a newer one."
    )


def expired(issuer: Issuer, last_day: date) -> str:
    return f"{issuer.name} issued this diploma, and it was valid until {last_day}."


def mismatch(issuer: Issuer) -> str:
    return (
        f"This file was registered by {issuer.name}, which has never had the name that the file "
        "gives for its school. Do not accept it."
    )


def not_registered(diploma: Subject, facts: Facts) -> str:
    recent = " If it was issued in the last few days, update the snapshot." if facts.offline else ""
    if isinstance(diploma, PlacedCode):
        return f"No school issued this code. It is false, or a digit has been changed.{recent}"
    if diploma.cut_short:
        return f"This file is cut short, as after a failed download. {ASK_FOR_ORIGINAL}"
    return (
        "This exact file was not issued. Any change has this effect, and so does re-saving a real "
        f"diploma, printing it to PDF or scanning it. {ASK_FOR_ORIGINAL}{recent}"
    )


def altered(original: Result) -> str:
    state = {
        Verdict.VALID: "is valid",
        Verdict.REVOKED: "has been revoked",
        Verdict.EXPIRED: "has expired",
        Verdict.ISSUER_MISMATCH: "is not from the school it names",
    }[original.verdict]
    return (
        "This file was changed after it was issued, as mail programs and PDF viewers sometimes do. "
        f"Do not rely on what it shows. The issued file can be recovered from it, and {state}."
    )


def untrusted(diploma: Subject) -> str:
    record = diploma.record
    which = f"registry {record.registry}" if isinstance(record, Record) else "a registry"
    return (
        f"This {_noun(diploma)} names {which} on chain {record.chain_id}, which is not one "
        "that you trust. Anyone can set up a registry: add one only on the word of the school "
        f"itself, never because a {_noun(diploma)} names it."
    )


def other_chain(diploma: Subject, facts: Facts) -> str:
    named = f"this {_noun(diploma)} names chain {diploma.record.chain_id}"
    return f"The node serves chain {facts.chain_id}, but {named}."


def too_old(facts: Facts, max_age: timedelta) -> str:
    return (
        f"{_horizon(facts)}, more than {max_age / timedelta(days=1):g} days ago, so it may miss a "
        f"revocation. {_remedy(facts)}, or accept an older answer with a higher maximum age."
    )


def older_than_diploma(facts: Facts) -> str:
    return f"{_horizon(facts)}, before this diploma was made. {_remedy(facts)}."


def notes(diploma: Subject, facts: Facts, now: datetime) -> Iterator[str]:
    """What else bears on a file or code that was issued."""
    if isinstance(diploma, PlacedCode):
        if hidden := diploma.record.hidden_details:
            yield (
                f"The diploma has {count(hidden, 'more detail')} that this code does not cover. "
                "To check all of it, ask for the original PDF."
            )
    elif diploma.attested:
        yield (
            "The school made these pages elsewhere and attached this record. Nothing checks that "
            "the two agree, so compare the page with the fields here."
        )
    if facts.issuer and facts.held_name and facts.issuer.name != diploma.issuer_name:
        yield f"The diploma carries another name that this school has had: {diploma.issuer_name}."
    if facts.issuer and facts.issuer.suspended:
        yield "This school is suspended from issuing new diplomas. Its earlier ones stand."
    if facts.offline:
        yield f"{_horizon(facts)}. A later revocation would not show."
    elif now - facts.as_of.time > _NODE_LAG:
        yield f"{_horizon(facts)}, so it may be behind. A later revocation would not show."
    if facts.chain_id in DEVELOPMENT_CHAINS:
        yield "This registry is on a development chain, which is for trials only."


def minute(time: datetime) -> str:
    return f"{time:%Y-%m-%d %H:%M} UTC"


def as_of(point: AsOf) -> str:
    return f"{minute(point.time)}, block {point.block}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _noun(diploma: Subject) -> str:
    return "code" if isinstance(diploma, PlacedCode) else "file"


def _horizon(facts: Facts) -> str:
    source = "The snapshot" if facts.offline else "The node's newest block"
    return f"{source} dates from {minute(facts.as_of.time)}"


def _remedy(facts: Facts) -> str:
    return "Update the snapshot" if facts.offline else "Try another node"
