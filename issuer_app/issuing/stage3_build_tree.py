"""Stage 3: build the tree over a rendered cohort's digests."""

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from diploma_format import Tree
from issuer_app.awards import queries
from issuer_app.awards.models import CodeEntry, Cohort, Diploma
from issuer_app.core.database import now, rows_changed, update_each
from issuer_app.core.streams import batches
from issuer_app.issuing.cancelling import give_up
from issuer_app.schools import locking

_ROWS_AT_ONCE = 2000


def build_tree(db: Session, cohort: Cohort) -> None:
    """Store the root and each diploma's proof, or give the cohort up if any failed to render."""
    locking.hold(db, cohort.school_id)
    open_cohort = update(Cohort).filter_by(id=cohort.id, tree_built_at=None, problems=None)
    # Claiming the row first makes a second process wait here, and then find nothing to do.
    if rows_changed(db, open_cohort.values(tree_built_at=now())):
        failed = select(Diploma.line, Diploma.problem).filter_by(cohort_id=cohort.id, digest=None)
        if problems := [(line, str(cause)) for line, cause in db.execute(failed)]:
            give_up(db, cohort, problems)
        elif not cohort.each:
            _store_proofs(db, cohort)


def _store_proofs(db: Session, cohort: Cohort) -> None:
    digests = queries.cohort_digests(db, cohort)
    tree = Tree(digests.values())
    for batch in batches(list(digests.items()), _ROWS_AT_ONCE):
        update_each(db, Diploma, "proof", {i: b"".join(tree.proof(one)) for i, one in batch})
    cohort.root = tree.root
    rows_changed(db, update(CodeEntry).filter_by(cohort_id=cohort.id).values(entry=tree.root))
