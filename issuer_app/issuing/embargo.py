"""Holding confirmed diplomas back from their students until a release time."""

from datetime import datetime
from functools import cache

from sqlalchemy import ColumnElement, Select, func, select, update
from sqlalchemy.orm import Session

from diploma_format.record import iso_time
from issuer_app.audit import log
from issuer_app.awards import holders
from issuer_app.awards.models import Award, Cohort, Diploma, State
from issuer_app.core.database import NOW, now, rows_changed
from issuer_app.core.errors import Refusal
from issuer_app.mail.models import Kind
from issuer_app.schools import locking
from issuer_app.students.models import Student


@cache
def schools_due() -> Select[int]:
    """The schools that have diplomas whose time has come."""
    return select(Diploma.school_id).where(_is_due(NOW)).distinct()


def lift_due(db: Session, school_id: int) -> int:
    """Release the school's diplomas whose time has come, and tell their students."""
    locking.lock(db, school_id)
    due = _is_due(now()) & (Diploma.school_id == school_id)
    let_in(db, due)
    # To its student, a diploma that was corrected in the meantime is simply their diploma.
    holders.post_to_holders(db, Kind.ISSUED, due, early=True)
    return rows_changed(db, update(Diploma).where(due).values(release_at=None))


def let_in(db: Session, which: ColumnElement[bool]) -> None:
    """Let the students of these diplomas sign in."""
    students = select(Award.student_id).join(Diploma).where(which)
    rows_changed(db, update(Student).where(Student.id.in_(students)).values(graduated=True))


def held_back(cohort: Cohort) -> ColumnElement[bool]:
    """Selects what waits for this cohort's release: its diplomas, their corrections and parts."""
    awards = select(Diploma.award_id).filter_by(cohort_id=cohort.id).correlate(None)
    with_it = Diploma.part_of.in_(awards) & (Diploma.release_at == cohort.release_at)
    return Diploma.release_at.is_not(None) & (Diploma.award_id.in_(awards) | with_it)


def until(db: Session, cohort: Cohort) -> datetime | None:
    """When the cohort's students are told, as long as a diploma waits for that.

    A cohort of corrections or transcripts may have no time of its own, but wait with their awards.
    """
    live = Diploma.state.in_([State.PENDING, State.ISSUED])
    if cohort.release_at is None:
        own = select(func.max(Diploma.release_at)).where(Diploma.release_at.is_not(None))
        return db.scalar(own.where(Diploma.cohort_id == cohort.id, live))
    waiting = select(Diploma.id).where(held_back(cohort), live).limit(1)
    return cohort.release_at if db.scalar(waiting) else None


def move(db: Session, cohort: Cohort, when: datetime | None, by: str) -> None:
    """Give a cohort that is not released yet another time, or with None release it now."""
    locking.lock(db, cohort.school_id)
    if until(db, cohort) is None:
        raise Refusal("This cohort has no release time to change: its students have been told.")
    if cohort.release_at is None:
        raise Refusal("This cohort waits for the one that its awards are in. Change that one.")
    if when and when < now():
        raise Refusal("That time has passed. Give a later one, or release the cohort now.")
    when = when or now()
    rows_changed(db, update(Diploma).where(held_back(cohort)).values(release_at=when))
    cohort.release_at = when
    log.write(
        db, cohort.school_id, "setting", by, f"to release cohort {cohort.id} at {iso_time(when)}"
    )
    lift_due(db, cohort.school_id)


def _is_due(time: datetime | ColumnElement[datetime]) -> ColumnElement[bool]:
    # A diploma that was revoked before its time keeps it, so its student never hears of it.
    return (
        Diploma.release_at.is_not(None)
        & (Diploma.release_at <= time)
        & (Diploma.state == State.ISSUED)
    )
