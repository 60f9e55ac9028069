"""Stage 1: store a roster's new rows as a cohort."""

from itertools import islice
from typing import NamedTuple

from sqlalchemy import insert, update
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from issuer_app.awards import search
from issuer_app.awards.models import Cohort, Diploma, SearchTerm, SourceFile
from issuer_app.core.database import now, table_of
from issuer_app.core.streams import batches
from issuer_app.core.vault import Vault
from issuer_app.installation.site import Site
from issuer_app.issuing import planning
from issuer_app.issuing.agreement import require_agreement
from issuer_app.issuing.planning import Order, Plan
from issuer_app.schools.models import School

_CHUNK = 200


_ATTESTED_CHUNK = 10  # Finished PDFs may be large.


_RANKS_PER_COHORT = 10**6


_ROWS_AT_ONCE = 2000


_ATTEMPTS = 5


class StartedCohort(NamedTuple):
    """A plan without its rows, which a large cohort cannot afford to keep in memory."""

    cohort_id: str | None
    diploma_ids: list[str]
    known: set[str]
    """Those of the ids that existed before."""
    notes: list[str]


def begin(site: Site, school: School, order: Order) -> StartedCohort:
    """Store the order's new rows as one cohort."""
    require_agreement(school)
    for _ in range(_ATTEMPTS):
        plan = planning.plan(site, school, order)
        try:
            with site.transaction():
                cohort_id = _store(site.db, site.vault, school, order, plan) if plan.new else None
        except IntegrityError as error:
            # Someone stored the same rows meanwhile: they are no longer new.
            clash = error
        else:
            known = {one for one in plan.diploma_ids if one not in plan.new}
            return StartedCohort(cohort_id, plan.diploma_ids, known, plan.notes)
    raise clash


def _store(db: Session, vault: Vault, school: School, order: Order, plan: Plan) -> str:
    cohort = Cohort(
        school_id=school.id,
        design_id=plan.design_id,
        size=len(plan.new),
        each=order.each,
        attested=order.pdfs is not None,
        created_by=order.by,
        created_at=now(),
    )
    db.add(cohort)
    db.flush()
    for ids in batches([*plan.superseded.values()]):
        db.execute(update(Diploma).where(Diploma.id.in_(ids)).values(fingerprint=None))
    first_rank = -int(cohort.created_at.timestamp() * 1000) * _RANKS_PER_COHORT
    shared = {"school_id": school.id, "cohort_id": cohort.id, "replaces": order.replaces}
    new = enumerate(zip(plan.new.items(), plan.fingerprints, strict=True))
    while batch := list(islice(new, _ROWS_AT_ONCE)):
        diplomas = [
            {
                **shared,
                "id": diploma_id,
                "line": row.line,
                "rank": first_rank + position,
                "chunk": position // (_ATTESTED_CHUNK if order.pdfs else _CHUNK),
                "fingerprint": fingerprint,
                "supersedes": plan.superseded.get(diploma_id),
                "name": row.name,
                "email": row.email,
                "qualification": row.qualification,
                "awarded_on": row.awarded_on,
                "fields": dict(row.fields),
            }
            for position, ((diploma_id, row), fingerprint) in batch
        ]
        terms = [
            {"school_id": school.id, "term": term, "rank": first_rank + position}
            for position, ((_, row), _) in batch
            for term in search.terms(row)
        ]
        db.execute(insert(table_of(Diploma)), diplomas)
        db.execute(insert(table_of(SearchTerm)), terms)
    if order.pdfs:
        for diploma_id, row in plan.new.items():
            sealed = vault.encrypt(order.pdfs.read(row), f"source {diploma_id}")
            db.execute(insert(SourceFile).values(diploma_id=diploma_id, sealed=sealed))
    return cohort.id
