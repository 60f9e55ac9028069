"""Finding diplomas. Every query is confined to one school."""

from collections.abc import Iterator, Sequence

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from issuer_app.awards.models import Cohort, Diploma, Revocation
from issuer_app.core.errors import NotFound
from issuer_app.core.streams import batches
from issuer_app.schools.models import School


class UnknownDiploma(NotFound):
    pass


def newest_first(school: School) -> Select[Diploma]:
    return select(Diploma).filter_by(school_id=school.id, erased=False).order_by(Diploma.rank)


def page(db: Session, query: Select[Diploma], after: int | None, limit: int) -> Sequence[Diploma]:
    """The rows of a `newest_first` query that follow the rank `after`."""
    later = query if after is None else query.where(Diploma.rank > after)
    return db.scalars(later.limit(limit)).all()


def stream(db: Session, query: Select[Diploma]) -> Iterator[Diploma]:
    """All its rows, without holding them, or a cursor."""
    after = None
    while rows := page(db, query, after, 500):
        after = rows[-1].rank
        yield from rows


def get_diploma(db: Session, school: School, diploma_id: str) -> Diploma:
    diploma = db.get(Diploma, diploma_id.strip().upper())
    if diploma is None or diploma.school_id != school.id:
        raise UnknownDiploma(f"{school.name} has no diploma {diploma_id!r}.")
    return diploma


def get_cohort(db: Session, school: School, cohort_id: str) -> Cohort:
    cohort = db.get(Cohort, cohort_id.strip().upper())
    if cohort is None or cohort.school_id != school.id:
        raise UnknownDiploma(f"{school.name} has no cohort {cohort_id!r}.")
    return cohort


def in_order(db: Session, school: School, diploma_ids: Sequence[str]) -> Iterator[Diploma]:
    for batch in batches(diploma_ids):
        rows = db.scalars(select(Diploma).where(Diploma.id.in_(batch)))
        found = {diploma.id: diploma for diploma in rows if diploma.school_id == school.id}
        if gone := [diploma_id for diploma_id in batch if diploma_id not in found]:
            raise UnknownDiploma(f"{school.name} no longer has diploma {gone[0]}.")
        yield from (found[diploma_id] for diploma_id in batch)


def cohort_digests(db: Session, cohort: Cohort) -> dict[str, bytes]:
    """The digests of the diplomas that are rendered, by id."""
    rows = db.execute(select(Diploma.id, Diploma.digest).where(Diploma.cohort_id == cohort.id))
    return {diploma_id: digest for diploma_id, digest in rows if digest}


def cohort_entries(db: Session, cohort: Cohort) -> list[bytes]:
    """What stands for a sealed cohort in the registry."""
    return [cohort.root] if cohort.root else [*cohort_digests(db, cohort).values()]


def revocation_of(db: Session, diploma: Diploma) -> Revocation | None:
    """The diploma's own revocation, or else its cohort's."""
    root = db.get_one(Cohort, diploma.cohort_id).root
    found = (db.get(Revocation, (diploma.school_id, d)) for d in (diploma.digest, root) if d)
    return next(filter(None, found), None)


def waiting_cohorts() -> Select[Cohort]:
    unfinished = select(Cohort).where(Cohort.confirmed_at.is_(None), Cohort.problems.is_(None))
    return unfinished.order_by(Cohort.created_at)
