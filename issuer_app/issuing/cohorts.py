"""Issuing a cohort, in stages that are each saved before the next begins.

    store the rows -> render -> seal the tree -> register on chain -> release

Any process may take the next stage, and two at once do no harm. Nothing goes on chain before
every file is stored, and no file is released before the chain has confirmed.
"""

from sqlalchemy.orm import Session

from issuer_app.awards import queries
from issuer_app.awards.models import Cohort
from issuer_app.installation.site import Site
from issuer_app.issuing import stage2_render
from issuer_app.issuing.stage3_build_tree import build_tree
from issuer_app.issuing.stage5_release import release
from issuer_app.schools import registering
from issuer_app.schools.models import School


def waiting_entries(db: Session, school: School) -> list[bytes]:
    """What must be registered for the school's sealed cohorts to be confirmed."""
    sealed = queries.waiting_cohorts().where(
        Cohort.school_id == school.id, Cohort.sealed_at.is_not(None)
    )
    cohorts = db.scalars(sealed).all()
    return [entry for cohort in cohorts for entry in queries.cohort_entries(db, cohort)]


def advance(site: Site, cohort_id: str) -> bool:
    """Take a rendered cohort as far as it can go without waiting. Tells whether it is finished."""
    cohort = site.db.get_one(Cohort, cohort_id, populate_existing=True)
    if cohort.sealed_at is None and cohort.problems is None:
        if stage2_render.chunks_left(site.db, cohort_id, 1):
            return False
        with site.transaction():
            build_tree(site.db, cohort)
    if cohort.confirmed_at or cohort.problems:
        return True
    school = site.db.get_one(School, cohort.school_id)
    entries = queries.cohort_entries(site.db, cohort)
    if not registering.advance(site, school, "issue", entries, cohort.id):
        return False
    with site.transaction():
        release(site.db, school, cohort)
    return True
