"""The one function that decides a verdict. It does no I/O."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from diploma_format import Diploma, FormatError, NewerFormat, NotACode
from diploma_format.translation import _
from verifier import wording
from verifier.facts import Facts, Issuer, Subject, Unavailable, moment
from verifier.results import Result, Verdict

DEFAULT_MAX_AGE = timedelta(days=30)

# A chain that mines on demand has no newer block to show, so a node gets some grace.
_NODE_GRACE = timedelta(minutes=10)
_CLOCK_ERROR = timedelta(days=1)


class Evidence(NamedTuple):
    """A reading, and the facts about it. They are None if no trusted source covers its registry."""

    diploma: Subject | FormatError
    facts: Facts | Unavailable | None = None


def decide(
    file: Evidence, repairs: Sequence[Evidence], now: datetime, max_age: timedelta
) -> Result:
    """Judge a file or a code. `repairs` are what a file would be with common damage undone.

    In order; the first check that fails gives the verdict:
    1. The file is not a damaged copy of one that was issued.
    2. It holds one record or code that we can read.
    3. It names a trusted registry.
    4. The source answered, for the right chain, and recently enough.
    5. Its root was issued by the issuer that it names.
    6. That issuer has held the name that it gives, if it is a file.
    7. Neither it nor its cohort is revoked.
    8. It has not expired.
    """
    diploma, facts = file
    originals = [decide(repair, (), now, max_age) for repair in repairs]
    original = next((one for one in originals if one.issued_at), None)

    if original and not (isinstance(facts, Facts) and facts.root.issued_at):
        return _result(Verdict.ALTERED, wording.altered(original), file)._replace(
            issuer=original.issuer, as_of=original.as_of, original=original
        )
    if isinstance(diploma, FormatError):
        return _unreadable(diploma, originals)
    if facts is None:
        return _result(Verdict.UNTRUSTED_REGISTRY, wording.untrusted(diploma), file)
    if isinstance(facts, Unavailable):
        return _result(Verdict.UNDETERMINED, str(facts), file)
    if facts.chain_id != diploma.record.chain_id:
        return _result(Verdict.UNDETERMINED, wording.other_chain(diploma, facts), file)
    if now - facts.as_of.time > max_age:
        return _result(Verdict.UNDETERMINED, wording.too_old(facts, max_age), file)
    if not facts.root.issued_at or facts.issuer is None:
        if _predates(facts, diploma, now):
            return _result(Verdict.UNDETERMINED, wording.older_than_diploma(facts), file)
        return _result(Verdict.NOT_REGISTERED, wording.not_registered(diploma, facts), file)

    return _issued(diploma, facts, facts.issuer, now)


def _issued(diploma: Subject, facts: Facts, issuer: Issuer, now: datetime) -> Result:
    """Checks 6 to 8."""
    revocations = [entry.revoked_at for entry in (facts.root, facts.leaf) if entry.revoked_at]
    revoked_at = moment(min(revocations)) if revocations else None
    # The block's time counts too, so that a clock which is behind cannot revive a diploma.
    today, last_day = max(now, facts.as_of.time).date(), diploma.record.expires_on
    if isinstance(diploma, Diploma) and not facts.held_name:
        verdict, message = Verdict.ISSUER_MISMATCH, wording.mismatch(issuer)
    elif revoked_at:
        verdict, message = Verdict.REVOKED, wording.revoked(issuer, revoked_at)
    elif last_day and last_day < today:
        verdict, message = Verdict.EXPIRED, wording.expired(issuer, last_day)
    else:
        verdict, message = Verdict.VALID, wording.valid(diploma, issuer)
    return _result(verdict, message, Evidence(diploma, facts))._replace(
        issuer=issuer,
        issued_at=moment(facts.root.issued_at),
        revoked_at=revoked_at,
        notes=tuple(wording.notes(diploma, facts, now)),
    )


def _unreadable(error: FormatError, originals: Sequence[Result]) -> Result:
    if isinstance(error, NewerFormat):
        return Result(Verdict.UNDETERMINED, str(error))
    if isinstance(error, NotACode):
        return Result(Verdict.NOT_A_DIPLOMA, f"{error} {_(wording.SCAN_AGAIN)}")
    for original in originals:
        if original.verdict is Verdict.UNDETERMINED:  # It may be a real diploma, damaged in mail.
            return Result(Verdict.UNDETERMINED, original.message)
    return Result(Verdict.NOT_A_DIPLOMA, f"{error} {_(wording.ASK_FOR_ORIGINAL)}")


def _predates(facts: Facts, diploma: Subject, now: datetime) -> bool:
    """Whether the source stops before the diploma was made. One dated in the future never was."""
    horizon = facts.as_of.time + (timedelta() if facts.offline else _NODE_GRACE)
    return horizon < diploma.record.created_at <= now + _CLOCK_ERROR


def _result(verdict: Verdict, message: str, file: Evidence) -> Result:
    diploma, facts = file
    if isinstance(diploma, FormatError):
        return Result(verdict, message)
    as_of = facts.as_of if isinstance(facts, Facts) else None
    return Result(
        verdict,
        message,
        digest=diploma.digest.hex() or None,
        record=diploma.record,
        as_of=as_of,
        registry=diploma.registry or None,
    )
