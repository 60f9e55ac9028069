"""Taking a cohort through its stages, each of which is saved before the next begins.

    1 store the rows -> 2 render -> 3 build the tree -> 4 register -> 5 release

Any process may take the next stage, and two at once do no harm. Nothing goes on chain before
every file is stored, and no file is released before the chain has confirmed.
"""

from issuer_app.awards.models import Cohort, Diploma
from issuer_app.installation.site import Site
from issuer_app.issuing import (
    reconciling,
    stage2_render,
    stage3_build_tree,
    stage4_register,
    stage5_release,
)
from issuer_app.schools.models import School


def advance(site: Site, cohort_id: str) -> bool:
    """Take a rendered cohort as far as it can go without waiting. Returns whether it is over."""
    cohort = site.db.get_one(Cohort, cohort_id, populate_existing=True)
    if cohort.tree_built_at is None and cohort.problems is None:
        if stage2_render.chunks_left(site.db, cohort_id, 1):
            return False
        with site.transaction() as db:
            stage3_build_tree.build_tree(db, cohort)
    if cohort.confirmed_at or cohort.problems:
        return True
    if not stage4_register.register(site, cohort):
        return False
    replaced = stage5_release.later_versions(cohort).with_only_columns(Diploma.replaces)
    school = site.db.get_one(School, cohort.school_id)
    reconciling.catch_up(site, school, [one for one in site.db.scalars(replaced) if one])
    with site.transaction() as db:
        stage5_release.release(db, cohort)
    return True
