"""Stage 4: get a cohort's root, or each of its digests, and its codes' roots into the registry."""

from functools import cache

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from issuer_app.awards import codes, queries
from issuer_app.awards.models import Cohort
from issuer_app.installation.site import Site
from issuer_app.schools import locking, registering
from issuer_app.schools.models import School


def register(site: Site, cohort: Cohort) -> bool:
    """Send what the chain lacks, without waiting. Returns whether all of it is confirmed."""
    school = site.db.get_one(School, cohort.school_id)
    return registering.advance(site, school, "issue", codes.to_issue(site.db, cohort), cohort.id)


def waiting_entries(db: Session, school: School) -> list[codes.Group]:
    """What must be registered for the school's rendered cohorts to be confirmed."""
    rendered = queries.waiting_cohorts().where(Cohort.tree_built_at.is_not(None))
    lost = select(Cohort).filter_by(resend=True)
    cohorts = [
        one
        for query in (rendered, lost)
        for one in db.scalars(query.filter_by(school_id=school.id))
    ]
    return [group for cohort in cohorts for group in codes.to_issue(db, cohort)]


@cache
def lost() -> Select[str]:
    """The ids of the released cohorts that a reorganisation has taken off the chain."""
    return select(Cohort.id).filter_by(resend=True)


def register_again(site: Site, cohort_id: str) -> bool:
    """Register a cohort that the chain has lost. Returns whether it is confirmed again."""
    cohort = site.db.get_one(Cohort, cohort_id)
    if confirmed := register(site, cohort):
        with site.transaction() as db:
            locking.note_confirmation(db, cohort.school_id)
            cohort.resend = False
    return confirmed
