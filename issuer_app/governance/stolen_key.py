"""Finding what was done on chain in a school's name that its records do not know."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from issuer_app.awards import codes, queries
from issuer_app.awards.models import Cohort, Diploma, Origin, Revocation, State
from issuer_app.chain.history import History, Standing
from issuer_app.core.database import rows_changed
from issuer_app.core.streams import batches
from issuer_app.installation.site import Site
from issuer_app.issuing import pairs
from issuer_app.schools.models import School
from verifier.facts import moment

UNDO_REASON = "Issued without the school's knowledge."


class Remedy(StrEnum):
    REVOKE = "revoke"
    REINSTATE = "reinstate"
    LEAVE = "leave"


@dataclass(frozen=True)
class Finding:
    digest: bytes
    action: str
    time: datetime
    subject: str
    remedy: Remedy


@dataclass(frozen=True)
class _Known:
    """A digest in the school's records."""

    subject: str
    registered: bool
    """Whether the school gives it an entry of its own, as it does not a cohort's members."""
    standing: bool


def investigate(site: Site, school: School) -> list[Finding]:
    """Every change on chain that nobody here decided or accepted, oldest first."""
    # First, since records are written before the chain and never after.
    on_chain = History(site.chain, site.folder).of(school.address)
    entries = pairs.paired(on_chain, codes.entries_by_code(site.db, school.id)).entries
    decided = set(site.db.scalars(queries.revoked_digests(school.id).filter_by(outside=False)))
    known = _known(site.db, school, decided)
    for guess, root in codes.entries_by_code(site.db, school.id, guessed=True).items():
        if root in known:
            known[guess] = known[root]
        if root in decided:
            decided.add(guess)
    findings = (
        finding
        for digest, entry in entries.items()
        for finding in _compare(digest, entry, known.get(digest), digest in decided)
    )
    return sorted(findings, key=lambda finding: finding.time)


def accept(db: Session, school: School, findings: Sequence[Finding]) -> None:
    """Note that these changes were the school's own. The reconciler must have taken them in."""
    unknown = update(Cohort).filter_by(school_id=school.id, origin=Origin.UNKNOWN)
    outside = update(Revocation).filter_by(school_id=school.id)
    root_of = codes.entries_by_code(db, school.id, guessed=True)
    issued = [root_of.get(one.digest, one.digest) for one in findings if one.action == "issued"]
    for batch in batches(issued):
        rows_changed(db, unknown.where(Cohort.root.in_(batch)).values(origin=Origin.ACCEPTED))
    for batch in batches([one.digest for one in findings if one.action == "revoked"]):
        rows_changed(db, outside.where(Revocation.digest.in_(batch)).values(outside=False))


def _compare(
    digest: bytes, entry: Standing, known: _Known | None, decided: bool
) -> Iterator[Finding]:
    subject = known.subject if known else "not in the records"
    if entry.revoked_at:
        if not decided:
            # Reinstating anything but a standing diploma could bring a forgery to life.
            remedy = Remedy.REINSTATE if known and known.standing else Remedy.LEAVE
            yield Finding(digest, "revoked", moment(entry.revoked_at), subject, remedy)
    elif entry.issued_at and not (known and known.registered):
        # A real diploma's digest adds nothing false, and revoking it would revoke the diploma.
        remedy = Remedy.LEAVE if known and known.standing else Remedy.REVOKE
        yield Finding(digest, "issued", moment(entry.issued_at), subject, remedy)


def _known(db: Session, school: School, decided: set[bytes]) -> dict[bytes | None, _Known]:
    """What the records know. Only the school's own decisions count against a diploma here."""
    cohorts = select(Cohort).filter_by(school_id=school.id).where(Cohort.origin != Origin.UNKNOWN)
    known = {
        one.root: _Known(f"cohort {one.id}", True, not one.problems) for one in db.scalars(cohorts)
    }
    own = Diploma.digest, Diploma.id, Diploma.name, Diploma.state, Diploma.award_id
    query = (
        select(*own, Cohort.each, Cohort.root).join(Cohort).where(Diploma.school_id == school.id)
    )
    diplomas = db.execute(query).all()
    issued = {one.award_id for one in diplomas if one.state is State.ISSUED}
    for one in diplomas:
        wronged = one.award_id not in issued and decided.isdisjoint((one.digest, one.root))
        standing = one.state in (State.PENDING, State.ISSUED) or wronged
        registered = one.each or one.digest in known
        known[one.digest] = _Known(f"diploma {one.id} of {one.name}", registered, standing)
    return known
