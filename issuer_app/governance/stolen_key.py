"""Finding what was done on chain in a school's name that its records do not know."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from sqlalchemy import select
from sqlalchemy.orm import Session

from issuer_app.awards import revoking
from issuer_app.awards.models import Cohort, Diploma, Revocation, State
from issuer_app.chain import snapshots
from issuer_app.installation.site import Site
from issuer_app.schools.models import School
from verifier.facts import Entry, moment
from verifier.history import DIGEST_KINDS

UNDO_REASON = "Issued without the school's knowledge."
ACCEPT_REASON = "Revoked outside this installation."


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
    """Every difference between the chain and the records, oldest first."""
    entries = _entries(site, school)  # First: records are written before the chain, never after.
    known = _known(site.db, school)
    decided = set(site.db.scalars(select(Revocation.digest).filter_by(school_id=school.id)))
    findings = (
        finding
        for digest, entry in entries.items()
        for finding in _compare(digest, entry, known.get(digest), digest in decided)
    )
    return sorted(findings, key=lambda finding: finding.time)


def accept(db: Session, school: School, findings: Sequence[Finding]) -> None:
    """Take changes into the records as the school's own, such as those made after an export."""
    for finding in findings:
        if finding.remedy is Remedy.REVOKE:
            times = dict.fromkeys(["created_at", "sealed_at", "confirmed_at"], finding.time)
            db.add(Cohort(school_id=school.id, root=finding.digest, **times))
    revoked = [finding.digest for finding in findings if finding.action == "revoked"]
    revoking.decide(db, school, revoked, ACCEPT_REASON, "another installation")
    revoking.confirm(db, school, revoked)


def _compare(digest: bytes, entry: Entry, known: _Known | None, decided: bool) -> Iterator[Finding]:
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


def _entries(site: Site, school: School) -> dict[bytes, Entry]:
    issuer, entries = bytes.fromhex(school.address[2:]), dict[bytes, Entry]()
    for event in snapshots.current(site.chain, site.folder).events():
        if event.issuer == issuer and event.kind in DIGEST_KINDS:
            for digest in event.digests:
                entries[digest] = event.applied_to(entries.get(digest, Entry()))
    return entries


def _known(db: Session, school: School) -> dict[bytes | None, _Known]:
    cohorts = db.execute(select(Cohort.root, Cohort.id).filter_by(school_id=school.id))
    known = {root: _Known(f"cohort {cohort_id}", True, True) for root, cohort_id in cohorts}
    columns = Diploma.digest, Diploma.id, Diploma.name, Diploma.state, Cohort.each
    diplomas = select(*columns).join(Cohort).where(Diploma.school_id == school.id)
    for digest, diploma_id, name, state, each in db.execute(diplomas):
        standing = state in (State.PENDING, State.ISSUED)
        known[digest] = _Known(f"diploma {diploma_id} of {name}", each or digest in known, standing)
    return known
