"""Giving up a cohort that is not confirmed yet."""

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from issuer_app.audit.models import LogEntry
from issuer_app.awards import holders, queries, revoking
from issuer_app.awards.models import Award, CodeEntry, Cohort, Diploma, Origin, SearchTerm
from issuer_app.core.database import rows_changed
from issuer_app.core.errors import Refusal
from issuer_app.core.streams import batches
from issuer_app.schools import locking
from issuer_app.schools.models import School
from issuer_app.students.models import Student

CANCEL_REASON = "Its cohort was cancelled."


def cancel(db: Session, cohort: Cohort, by: str) -> None:
    """Cancel an unconfirmed cohort and delete its diplomas.

    Its root may have been sent, and its files may lie in an export or a backup. So the root is
    revoked, whether or not it has landed.
    """
    locking.lock(db, cohort.school_id)
    if cohort.confirmed_at:
        raise Refusal("This cohort is confirmed, so it can only be revoked.")
    if cohort.problems:
        return
    if cohort.tree_built_at:
        revoking.withdraw(
            db, cohort.school_id, queries.cohort_entries(db, cohort), by, CANCEL_REASON
        )
    give_up(db, cohort, [(0, f"It was cancelled by {by}.")])


def adopt_unfinished(db: Session, school: School, by: str) -> None:
    """After a restore or import, cancel the cohorts that were still being rendered.

    The original may have finished them, with other nonces. Rendered ones go on, marked as copies.
    """
    for cohort in db.scalars(queries.waiting_cohorts().filter_by(school_id=school.id)).all():
        if cohort.tree_built_at:
            cohort.origin = Origin.COPIED
        else:
            cancel(db, cohort, by)


def give_up(db: Session, cohort: Cohort, problems: list[tuple[int, str]]) -> None:
    """Delete the cohort's diplomas, and the awards and students that only they brought."""
    members = select(Diploma.award_id, Diploma.student_id).filter_by(cohort_id=cohort.id)
    held = db.execute(members).all()
    ranks = select(Diploma.rank).filter_by(cohort_id=cohort.id)
    terms = delete(SearchTerm).filter_by(school_id=cohort.school_id)
    rows_changed(db, terms.where(SearchTerm.rank.in_(ranks)))
    rows_changed(db, delete(CodeEntry).filter_by(cohort_id=cohort.id, entry=None))
    rows_changed(db, delete(Diploma).filter_by(cohort_id=cohort.id))
    for batch in batches(held):
        _drop_unused(db, [award_id for award_id, _ in batch], [one for _, one in batch if one])
    cohort.problems, cohort.tree_built_at = problems, None


def _drop_unused(db: Session, award_ids: list[str], student_ids: list[str]) -> None:
    theirs, versions = (
        Award.id.in_(award_ids),
        select(Diploma.id).where(Diploma.award_id == Award.id),
    )
    rows_changed(db, delete(Award).where(theirs, ~versions.exists()))
    still_erased = update(Award).where(theirs, ~versions.where(~Diploma.erased).exists())
    rows_changed(db, still_erased.values(student_id=None))
    # One whom the log names stays, so that they can be erased from it.
    needed = (
        select(Award.id).where(Award.student_id == Student.id).exists()
        | select(LogEntry.number).where(LogEntry.student_id == Student.id).exists()
    )
    rows_changed(
        db, delete(Student).where(Student.id.in_(student_ids), ~needed, ~Student.graduated)
    )
    for student in db.scalars(select(Student).where(Student.id.in_(student_ids))).all():
        holders.rename_after_newest(db, student)
