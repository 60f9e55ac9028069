"""Stage 5: release a confirmed cohort to its students, and retire the diplomas that it replaces."""

from collections import defaultdict

from sqlalchemy import ColumnElement, Select, select, update
from sqlalchemy.orm import Session

from diploma_format.record import new_id
from diploma_format.translation import N_
from issuer_app.audit import log
from issuer_app.awards import holders, queries, revoking
from issuer_app.awards.models import Award, Cohort, Diploma, Revocation, State
from issuer_app.core.database import now, rows_changed
from issuer_app.issuing import embargo
from issuer_app.mail.models import Kind
from issuer_app.schools import locking

CORRECTION_REASON = "Replaced by a corrected diploma."
REISSUE_REASON = "Replaced when the award was issued again."


def release(db: Session, cohort: Cohort) -> None:
    """Do all that follows from a confirmation, exactly once."""
    locking.lock(db, cohort.school_id)
    if cohort.confirmed_at or cohort.problems:
        return
    cohort.confirmed_at, by = now(), cohort.created_by
    locking.note_confirmation(db, cohort.school_id)
    members = Diploma.cohort_id == cohort.id
    _take_over(db, cohort)
    _keep_known_revocations(db, cohort)
    pending = update(Diploma).where(members, Diploma.state == State.PENDING)
    rows_changed(db, pending.values(state=State.ISSUED))
    revoking.take_parts_along(db, cohort.school_id, by)
    embargo.let_in(db, members & Diploma.release_at.is_(None))

    first, corrections = Diploma.replaces.is_(None), Diploma.replaces.is_not(None)
    standing = members & (Diploma.state == State.ISSUED)
    holders.post_to_holders(db, Kind.ISSUED, standing, first)
    log.write(
        db,
        cohort.school_id,
        "issue",
        by,
        N_("to award the diploma"),
        holders.subjects(db, members, first),
    )
    for new in db.scalars(select(Diploma).where(members, corrections)).all():
        about = holders.subjects(db, Diploma.id == new.id)
        log.write(
            db, cohort.school_id, "correction", by, f"to replace diploma {new.replaces}", about
        )
    # A student hears of a correction once the old file is revoked, which may be so already.
    holders.post_to_holders(db, Kind.CORRECTED, standing, _replaces_a_revoked(cohort))
    embargo.lift_due(db, cohort.school_id)


def later_versions(cohort: Cohort) -> Select[Diploma]:
    """The cohort's diplomas that are not the first of their award."""
    return select(Diploma).where(
        Diploma.cohort_id == cohort.id, Diploma.replaces.is_not(None) | Diploma.reissue
    )


def _take_over(db: Session, cohort: Cohort) -> None:
    """Let each later version take its award over, unless that was revoked while it waited."""
    withdrawn: dict[str, list[bytes]] = defaultdict(list)
    for new in db.scalars(later_versions(cohort)).all():
        award, versions = db.get_one(Award, new.award_id), queries.versions_of(db, new.award_id)
        if award.revoked_at and not new.reissue:
            earlier = (queries.revocation_of(db, one) for one in versions if one is not new)
            reason = next((one.reason for one in earlier if one), "Its award was revoked.")
            new.state = State.REVOKING
            withdrawn[reason].append(revoking.released_digest(new))
            continue
        award.revoked_at = None
        reason = CORRECTION_REASON if new.replaces else REISSUE_REASON
        withdrawn[reason] += [
            revoking.released_digest(one) for one in versions if one.state is State.ISSUED
        ]
    batch = new_id()
    for reason, digests in withdrawn.items():
        revoking.withdraw(db, cohort.school_id, digests, cohort.created_by, reason, batch=batch)


def _keep_known_revocations(db: Session, cohort: Cohort) -> None:
    """A cohort from a backup or export may have members that were revoked after it."""
    revoked = queries.revoked_digests(cohort.school_id).where(Revocation.confirmed_at.is_not(None))
    gone = Diploma.cohort_id == cohort.id, Diploma.digest.in_(revoked)
    awards = update(Award).where(Award.id.in_(select(Diploma.award_id).where(*gone)))
    rows_changed(db, awards.values(revoked_at=now()))
    rows_changed(db, update(Diploma).where(*gone).values(state=State.REVOKED))


def _replaces_a_revoked(cohort: Cohort) -> ColumnElement[bool]:
    replaced = select(Diploma.replaces).filter_by(cohort_id=cohort.id).correlate(None)
    revoked = select(Diploma.id).where(Diploma.id.in_(replaced), Diploma.state == State.REVOKED)
    return Diploma.replaces.in_(revoked.correlate(None))
