"""Stage 3: build the tree over a rendered cohort's digests."""

from sqlalchemy import select, update

from diploma_format import Tree
from issuer_app.awards import queries
from issuer_app.awards.models import Cohort, Diploma
from issuer_app.core.database import now
from issuer_app.core.streams import batches
from issuer_app.installation.site import Site
from issuer_app.issuing.cancelling import give_up

_ROWS_AT_ONCE = 2000


def build_tree(site: Site, cohort: Cohort) -> None:
    open_cohort = update(Cohort).filter_by(id=cohort.id, sealed_at=None, problems=None)
    # Claiming the row first makes a second process wait here, and then find nothing to do.
    if site.changed(open_cohort.values(sealed_at=now())):
        failed = select(Diploma.line, Diploma.problem).filter_by(cohort_id=cohort.id, digest=None)
        if problems := [(line, str(cause)) for line, cause in site.db.execute(failed)]:
            give_up(site, cohort, problems)
        elif not cohort.each:
            _store_proofs(site, cohort)
    site.db.commit()


def _store_proofs(site: Site, cohort: Cohort) -> None:
    digests = queries.cohort_digests(site, cohort)
    tree = Tree(digests.values())
    for batch in batches(list(digests.items()), _ROWS_AT_ONCE):
        site.update_each(Diploma, "proof", {i: b"".join(tree.proof(one)) for i, one in batch})
    cohort.root = tree.root
