"""Giving up a cohort that is not confirmed yet."""

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from issuer_app.awards import queries
from issuer_app.awards.models import Cohort, Diploma, SearchTerm
from issuer_app.core.database import rows_changed, update_each
from issuer_app.core.errors import Refusal
from issuer_app.schools.models import School


def cancel(db: Session, cohort_id: str, by: str) -> None:
    """Its root may still land, and then stands for files that nobody has."""
    problems = [(0, f"It was cancelled by {by}.")]
    open_cohort = update(Cohort).filter_by(id=cohort_id, confirmed_at=None)
    if not rows_changed(db, open_cohort.values(problems=problems)):
        raise Refusal("This cohort is confirmed, so it can only be revoked.")
    give_up(db, db.get_one(Cohort, cohort_id), problems)


def cancel_unsealed(db: Session, school: School, by: str) -> None:
    """For a copy of the records. The original may have finished these, with other nonces."""
    unsealed = queries.waiting_cohorts().filter_by(school_id=school.id, sealed_at=None)
    for cohort in db.scalars(unsealed).all():
        cancel(db, cohort.id, by)


def give_up(db: Session, cohort: Cohort, problems: list[tuple[int, str]]) -> None:
    ranks = select(Diploma.rank).filter_by(cohort_id=cohort.id)
    terms = delete(SearchTerm).filter_by(school_id=cohort.school_id)
    db.execute(terms.where(SearchTerm.rank.in_(ranks)))
    taken_over = select(Diploma.supersedes, Diploma.fingerprint).filter_by(cohort_id=cohort.id)
    fingerprints = {old: key for old, key in db.execute(taken_over) if old}
    db.execute(delete(Diploma).filter_by(cohort_id=cohort.id))
    update_each(db, Diploma, "fingerprint", fingerprints)
    cohort.problems, cohort.sealed_at = problems, None
