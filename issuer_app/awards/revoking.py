"""Revoking awards. The decision is saved first, so an interrupted one is not forgotten."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from sqlalchemy import ColumnElement, Select, or_, select, update
from sqlalchemy.orm import Session

from diploma_format.record import new_id
from diploma_format.translation import N_
from issuer_app.audit import log
from issuer_app.awards import codes, doubts, holders, queries
from issuer_app.awards.models import Award, Cohort, Diploma, Revocation, State
from issuer_app.core.database import now, rows_changed
from issuer_app.core.errors import Refusal
from issuer_app.core.streams import batches
from issuer_app.installation.site import Site
from issuer_app.mail.models import Kind
from issuer_app.schools import locking, registering
from issuer_app.schools.models import School

MAX_REASON_CHARACTERS = 1000
WITH_ITS_AWARD = "The award that it belongs to was revoked."


@dataclass(frozen=True)
class Targets:
    """What is to be revoked or reinstated."""

    award_ids: Sequence[str] = ()
    """Whichever diploma of each stands when the decision is made."""
    diploma_ids: Sequence[str] = ()
    """These very diplomas. One that another has replaced is refused."""
    cohort_ids: Sequence[str] = ()
    digests: Sequence[bytes] = ()
    """Files or roots that are not in the records."""
    leaves: Mapping[bytes, bytes] = field(default_factory=dict)
    """The leaves of those files' codes, by digest."""


def checked_reason(reason: str) -> str:
    reason = reason.replace("\0", "").strip()
    if not 0 < len(reason) <= MAX_REASON_CHARACTERS:
        raise Refusal(f"Give a reason, of at most {MAX_REASON_CHARACTERS} characters.")
    return reason


def decide(db: Session, school_id: int, targets: Targets, reason: str, by: str) -> list[bytes]:
    """Save the decision to revoke, and return the digests that it covers.

    It needs no node. A repeat keeps the first reason.
    """
    locking.lock(db, school_id)
    terms = {"reason": checked_reason(reason), "batch": new_id()}
    diplomas = [queries.current_version(db, one) for one in targets.award_ids]
    diplomas += [_unless_replaced(db, db.get_one(Diploma, one)) for one in targets.diploma_ids]
    decided = [*map(released_digest, diplomas), *targets.digests]
    for digest, leaf in targets.leaves.items():
        codes.note(db, school_id, leaf, digest)
    _revoke_awards(db, revoked := {diploma.award_id for diploma in diplomas})
    withdraw(db, school_id, decided, by, **terms)
    doubts.settle_by_revocation(db, revoked)
    for cohort in [db.get_one(Cohort, one) for one in targets.cohort_ids]:
        if cohort.confirmed_at is None:
            raise Refusal(f"Cohort {cohort.id} is not confirmed yet, so it cannot be revoked.")
        award_ids, corrections = _descendants(db, cohort)
        digests = [*queries.cohort_entries(db, cohort), *corrections]
        _revoke_awards(db, award_ids)
        withdraw(db, school_id, digests, by, cohort_id=cohort.id, **terms)
        doubts.settle_by_revocation(db, award_ids)
        decided += digests
    return decided + take_parts_along(db, school_id, by, batch=terms["batch"])


def take_parts_along(db: Session, school_id: int, by: str, **terms: Any) -> list[bytes]:
    """Revoke the transcripts and supplements of revoked awards, and return their digests."""
    parts = (
        select(Diploma).join(Award, Award.id == Diploma.part_of).where(Diploma.part_of.is_not(None))
    )
    fallen = parts.where(Award.revoked_at.is_not(None), Diploma.state == State.ISSUED)
    # The school is compared here, since a database might prefer its index to that of the parts.
    found = [one for one in db.scalars(fallen) if one.school_id == school_id]
    digests = [released_digest(one) for one in found]
    _revoke_awards(db, [one.award_id for one in found])
    withdraw(db, school_id, digests, by, WITH_ITS_AWARD, **terms)
    return digests


def released_digest(diploma: Diploma) -> bytes:
    if diploma.state is State.PENDING or diploma.digest is None:
        raise Refusal(f"Diploma {diploma.id} is not confirmed yet, so it cannot be revoked.")
    return diploma.digest


def withdraw(
    db: Session, school_id: int, digests: Iterable[bytes], by: str, reason: str, **terms: Any
) -> None:
    """Queue these digests or roots to be revoked, and mark the diplomas that they cover.

    This concerns files only: whether their awards stand is for the caller to say. `terms` are
    further columns of `Revocation`.
    """
    fresh = {"batch": new_id(), "cohort_id": None, "outside": False, **terms}
    for batch in batches(list(set(digests))):
        if fresh["cohort_id"] is None:  # Only a whole cohort takes along what was sent with it.
            codes.forget_guesses(db, school_id, batch)
        query = (
            select(Revocation).filter_by(school_id=school_id).where(Revocation.digest.in_(batch))
        )
        existing = {one.digest: one for one in db.scalars(query)}
        for digest in batch:
            if digest in existing:
                _repeat(existing[digest], reason, fresh)
            else:
                db.add(Revocation(school_id=school_id, digest=digest, reason=reason, **fresh))
        standing = covered_by(school_id, batch) & (Diploma.state == State.ISSUED)
        change_state(db, school_id, standing, State.REVOKING, "revocation", by)


@cache
def waiting() -> Select[str]:
    """The batches that the chain has not confirmed."""
    return select(Revocation.batch).filter_by(confirmed_at=None, lifted=False).distinct()


def advance(site: Site, batch_id: str) -> bool:
    """Take a batch as far as it can go without waiting. Returns whether it is finished."""
    query = waiting().with_only_columns(Revocation.school_id, Revocation.digest)
    rows = site.db.execute(query.filter_by(batch=batch_id)).all()
    if not rows:
        return True
    school, digests = site.db.get_one(School, rows[0][0]), [digest for _, digest in rows]
    groups = codes.with_codes(site.db, school.id, digests)
    if confirmed := registering.advance(site, school, "revoke", groups, batch_id):
        with site.transaction() as db:
            confirm(db, school.id, digests)
    return confirmed


def confirm(db: Session, school_id: int, digests: Sequence[bytes]) -> None:
    """Note that the chain has these revocations, and tell students whose correction is now done."""
    locking.note_confirmation(db, school_id)
    for batch in batches(digests):
        query = waiting().with_only_columns(Revocation.digest).filter_by(school_id=school_id)
        # Another process may have come first, or the owner have undone one meanwhile.
        still = db.scalars(query.where(Revocation.digest.in_(batch))).all()
        rows = update(Revocation).filter_by(school_id=school_id).where(Revocation.digest.in_(still))
        rows_changed(db, rows.values(confirmed_at=now()))
        revoking = covered_by(school_id, still) & (Diploma.state == State.REVOKING)
        old = select(Diploma.id).where(revoking).correlate(None)
        holders.post_to_holders(
            db, Kind.CORRECTED, Diploma.replaces.in_(old), Diploma.state == State.ISSUED
        )
        rows_changed(db, update(Diploma).where(revoking).values(state=State.REVOKED))


def covered_by(school_id: int, digests: Sequence[bytes] | Select[bytes]) -> ColumnElement[bool]:
    """Selects the diplomas that have one of these digests, or a cohort with such a root."""
    own = select(Diploma.id).where(Diploma.school_id == school_id, Diploma.digest.in_(digests))
    cohorts = select(Cohort.id).where(Cohort.school_id == school_id, Cohort.root.in_(digests))
    # Each half has an index. Naming the school outside them would scan all its diplomas.
    return or_(Diploma.id.in_(own.correlate(None)), Diploma.cohort_id.in_(cohorts.correlate(None)))


def change_state(
    db: Session, school_id: int, which: ColumnElement[bool], state: State, action: str, by: str
) -> None:
    """Change these diplomas' state, and log it without the reason, which may name others."""
    db.flush()
    log.write(
        db, school_id, action, by, N_("by the school's decision"), holders.subjects(db, which)
    )
    rows_changed(db, update(Diploma).where(which).values(state=state))
    db.expire_all()


def _unless_replaced(db: Session, diploma: Diploma) -> Diploma:
    current = queries.current_version(db, diploma.award_id)
    if diploma.state is State.PENDING or current is diploma:
        return diploma
    if current.state is State.ISSUED:
        raise Refusal(
            f"Diploma {diploma.id} has been replaced by {current.id}, which is still valid. "
            f"To revoke the award, revoke {current.id}."
        )
    return diploma


def _repeat(revocation: Revocation, reason: str, fresh: dict[str, Any]) -> None:
    if revocation.lifted or revocation.outside:
        revocation.reason, revocation.requested_at, revocation.lifted = reason, now(), False
        revocation.cohort_id, revocation.outside = fresh["cohort_id"], fresh["outside"]
    elif fresh["cohort_id"] is None:
        revocation.cohort_id = None  # Named by itself, it no longer comes back with a cohort.
    if revocation.confirmed_at:  # Ask the chain again: the owner may have reinstated it.
        revocation.batch, revocation.confirmed_at = fresh["batch"], None


def _revoke_awards(db: Session, award_ids: Collection[str]) -> None:
    for batch in batches(list(award_ids)):
        rows_changed(db, update(Award).where(Award.id.in_(batch)).values(revoked_at=now()))
        waiting_versions = update(Diploma).where(Diploma.award_id.in_(batch), Diploma.reissue)
        rows_changed(db, waiting_versions.filter_by(state=State.PENDING).values(reissue=False))


def _descendants(db: Session, cohort: Cohort) -> tuple[set[str], list[bytes]]:
    """The awards that fall with a cohort, and the digests of their corrections outside it."""
    columns = Diploma.award_id, Diploma.cohort_id, Diploma.digest
    standing = db.execute(queries.standing_in(cohort).with_only_columns(*columns)).all()
    corrections = [one.digest for one in standing if one.cohort_id != cohort.id]
    return {one.award_id for one in standing}, corrections
