"""What an employer is told, in plain words. The command and the portal share these."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date, datetime, timedelta, timezone
from functools import lru_cache

from diploma_format import Record
from diploma_format.translation import N_, _, ngettext
from verifier.facts import DEVELOPMENT_CHAINS, AsOf, Facts, Issuer, PlacedCode, Subject
from verifier.results import Result, Verdict

HEADLINES = {
    Verdict.VALID: N_("Valid"),
    Verdict.REVOKED: N_("Revoked"),
    Verdict.EXPIRED: N_("Expired"),
    Verdict.NOT_REGISTERED: N_("Not registered"),
    Verdict.ALTERED: N_("Altered"),
    Verdict.ISSUER_MISMATCH: N_("Not from the school it names"),
    Verdict.UNTRUSTED_REGISTRY: N_("Untrusted registry"),
    Verdict.NOT_A_DIPLOMA: N_("Not a diploma"),
    Verdict.UNDETERMINED: N_("Could not be checked"),
}
CODE_HEADLINES = {
    **HEADLINES,
    Verdict.VALID: N_("Valid code: compare it with the page"),
    Verdict.NOT_A_DIPLOMA: N_("Not a diploma's code"),
}
ASK_FOR_ORIGINAL = N_("Ask for the original file, exactly as it was downloaded.")
SCAN_AGAIN = N_("Scan the code again, or copy the whole link.")
A_COPY = N_(
    "This file is not the one that the school issued: it is a copy, or has been changed. "
    "Only what its code holds was checked."
)
PARTLY_SEARCHED = N_("Not all its pages and pictures were searched, so it may show further codes.")
NO_CODE_HEADLINE = N_("No code could be read")
NO_CODE = N_("No code could be read in it. If the page has one, try a sharper picture of the code.")
NOT_SEARCHED = N_(
    "It could not be searched for a code. Point a phone's camera at the code instead."
)

_NODE_LAG = timedelta(hours=1)


def valid(diploma: Subject, issuer: Issuer) -> str:
    if isinstance(diploma, PlacedCode):
        return _(
            "{school} made the award below and has not revoked it. Anyone can copy a real code "
            "onto a false page, so check that the page and the applicant's name agree with it.",
            school=issuer.name,
        )
    return _("{school} issued this exact file and has not revoked it.", school=issuer.name)


def revoked(issuer: Issuer, when: datetime) -> str:
    return _(
        "{school} issued this diploma and revoked it on {day}. Schools also revoke a diploma "
        "to correct a mistake in it, so ask the graduate whether there is a newer one.",
        school=issuer.name,
        day=when.date(),
    )


def expired(issuer: Issuer, last_day: date) -> str:
    return _(
        "{school} issued this diploma, and it was valid until {day}.",
        school=issuer.name,
        day=last_day,
    )


def mismatch(issuer: Issuer) -> str:
    return _(
        "This file was registered by {school}, which has never had the name that the file "
        "gives for its school. Do not accept it.",
        school=issuer.name,
    )


def not_registered(diploma: Subject, facts: Facts) -> str:
    recent = [_("If it was issued in the last few days, update the snapshot.")] * facts.offline
    if isinstance(diploma, PlacedCode):
        cause = _("No school issued this code. It is false, or a digit has been changed.")
        return " ".join([cause, *recent])
    if diploma.cut_short:
        cause = _("This file is cut short, as after a failed download.")
        return f"{cause} {_(ASK_FOR_ORIGINAL)}"
    cause = _(
        "This exact file was not issued. Any change has this effect, and so does re-saving a real "
        "diploma, printing it to PDF or scanning it."
    )
    return " ".join([cause, _(ASK_FOR_ORIGINAL), *recent])


def altered(original: Result) -> str:
    change = _(
        "This file was changed after it was issued, as mail programs and PDF viewers sometimes do. "
        "Do not rely on what it shows."
    )
    recovered = {
        Verdict.VALID: _("The issued file can be recovered from it, and is valid."),
        Verdict.REVOKED: _("The issued file can be recovered from it, and has been revoked."),
        Verdict.EXPIRED: _("The issued file can be recovered from it, and has expired."),
        Verdict.ISSUER_MISMATCH: _(
            "The issued file can be recovered from it, and is not from the school it names."
        ),
    }
    return f"{change} {recovered[original.verdict]}"


def untrusted(diploma: Subject) -> str:
    record = diploma.record
    if isinstance(record, Record):
        return _(
            "This file names registry {registry} on chain {chain}, which is not one that you "
            "trust. Anyone can set up a registry: add one only on the word of the school itself, "
            "never because a file names it.",
            registry=record.registry,
            chain=record.chain_id,
        )
    return _(
        "This code names a registry on chain {chain}, which is not one that you trust. Anyone can "
        "set up a registry: add one only on the word of the school itself, never because a code "
        "names it.",
        chain=record.chain_id,
    )


def other_chain(diploma: Subject, facts: Facts) -> str:
    chains = {"served": facts.chain_id, "named": diploma.record.chain_id}
    if isinstance(diploma, PlacedCode):
        return _("The node serves chain {served}, but this code names chain {named}.", **chains)
    return _("The node serves chain {served}, but this file names chain {named}.", **chains)


def too_old(facts: Facts, max_age: timedelta) -> str:
    return _(
        "{dated}, more than {days} days ago, so it may miss a revocation. {remedy}, or accept an "
        "older answer with a higher maximum age.",
        dated=_horizon(facts),
        days=format(max_age / timedelta(days=1), "g"),
        remedy=_remedy(facts),
    )


def older_than_diploma(facts: Facts) -> str:
    return _(
        "{dated}, before this diploma was made. {remedy}.",
        dated=_horizon(facts),
        remedy=_remedy(facts),
    )


def notes(diploma: Subject, facts: Facts, now: datetime) -> Iterator[str]:
    """What else bears on a file or code that was issued."""
    if isinstance(diploma, PlacedCode):
        if hidden := diploma.record.hidden_details:
            yield ngettext(
                "The diploma has {number} more detail that this code does not cover. "
                "To check all of it, ask for the original PDF.",
                "The diploma has {number} more details that this code does not cover. "
                "To check all of it, ask for the original PDF.",
                hidden,
            )
    elif diploma.attested:
        yield _(
            "The school made these pages elsewhere and attached this record. Nothing checks that "
            "the two agree, so compare the page with the fields here."
        )
    if facts.issuer and facts.held_name and facts.issuer.name != diploma.issuer_name:
        yield _(
            "The diploma carries another name that this school has had: {name}.",
            name=diploma.issuer_name,
        )
    if facts.issuer and facts.issuer.suspended:
        yield _("This school is suspended from issuing new diplomas. Its earlier ones stand.")
    if facts.offline:
        yield _("{dated}. A later revocation would not show.", dated=_horizon(facts))
    elif now - facts.as_of.time > _NODE_LAG:
        yield _(
            "{dated}, so it may be behind. A later revocation would not show.",
            dated=_horizon(facts),
        )
    if facts.chain_id in DEVELOPMENT_CHAINS:
        yield _("This registry is on a development chain, which is for trials only.")


@lru_cache(maxsize=64)
def minute(time: datetime) -> str:
    return f"{time.astimezone(timezone.utc).isoformat(' ')[:16]} UTC"


def as_of(point: AsOf) -> str:
    return _("{time}, block {block}", time=minute(point.time), block=point.block)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _horizon(facts: Facts) -> str:
    if facts.offline:
        return _("The snapshot dates from {time}", time=minute(facts.as_of.time))
    return _("The node's newest block dates from {time}", time=minute(facts.as_of.time))


def _remedy(facts: Facts) -> str:
    return _("Update the snapshot") if facts.offline else _("Try another node")
