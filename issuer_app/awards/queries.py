"""Finding diplomas. Every query is confined to one school."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from functools import cache

from sqlalchemy import ColumnElement, Select, func, select
from sqlalchemy.orm import Session

from issuer_app.awards.models import Award, Cohort, Diploma, Origin, Revocation, State
from issuer_app.core.database import now
from issuer_app.core.errors import NotFound
from issuer_app.core.streams import batches
from issuer_app.schools.models import School
from issuer_app.students.models import Address, Status

_RANKS_PER_COHORT = 10**6
_ID_LETTERS = 20
_LOOK_ALIKES = str.maketrans("OIL", "011")  # No id has these letters.


class UnknownDiploma(NotFound):
    pass


def newest_first(school: School) -> Select[Diploma]:
    return select(Diploma).filter_by(school_id=school.id, erased=False).order_by(Diploma.rank)


def page(db: Session, query: Select[Diploma], after: int | None, limit: int) -> Sequence[Diploma]:
    """The rows of a `newest_first` query that follow the rank `after`."""
    later = query if after is None else query.where(Diploma.rank > after)
    return db.scalars(later.limit(limit)).all()


def stream(db: Session, query: Select[Diploma]) -> Iterator[Diploma]:
    """Every row of a `newest_first` query, a page at a time, with no cursor left open."""
    after = None
    while rows := page(db, query, after, 500):
        after = rows[-1].rank
        yield from rows


def as_id(text: str) -> str:
    """An id as it is stored, however it was grouped when typed, and with O for 0 or I for 1."""
    letters = "".join(filter(str.isalnum, text.upper()))
    if len(letters) == _ID_LETTERS:  # A shorter text may be a name that is searched for.
        letters = letters.translate(_LOOK_ALIKES)
    return "-".join(letters[start : start + 5] for start in range(0, len(letters), 5))


def qualifications(db: Session, school: School) -> list[str]:
    """The school's different qualifications, in order."""
    own = select(func.min(Diploma.qualification)).filter_by(school_id=school.id)
    # Each is found from the one before, in the index, so their diplomas are not read.
    found = select(own.where(Diploma.qualification > "").scalar_subquery().label("title")).cte(
        recursive=True
    )
    following = own.where(Diploma.qualification > found.c.title).correlate(found).scalar_subquery()
    every = found.union_all(select(following).where(found.c.title.is_not(None)))
    return [title for title in db.scalars(select(every.c.title)) if title]


def get_diploma(db: Session, school: School, diploma_id: str) -> Diploma:
    diploma = db.get(Diploma, as_id(diploma_id))
    if diploma is None or diploma.school_id != school.id:
        raise UnknownDiploma(f"{school.name} has no diploma {diploma_id!r}.")
    return diploma


def get_diplomas(db: Session, school: School, diploma_ids: Sequence[str]) -> list[Diploma]:
    """The diplomas with these ids, each once. A refusal names every id that is unknown."""
    typed, found = {as_id(one): one for one in diploma_ids}, {}
    for batch in batches([*typed]):
        found.update(_by_id(db, school, batch))
    if unknown := [repr(text) for key, text in typed.items() if key not in found]:
        raise UnknownDiploma(f"{school.name} has no diploma {' or '.join(unknown)}.")
    return [found[key] for key in typed]


def get_cohort(db: Session, school: School, cohort_id: str) -> Cohort:
    """The cohort with this id or, failing that, the only one with this name."""
    cohort = db.get(Cohort, as_id(cohort_id))
    if cohort is not None and cohort.school_id == school.id:
        return cohort
    named = select(Cohort).filter_by(school_id=school.id, name=cohort_id.strip(), problems=None)
    found = db.scalars(named).all() if cohort_id.strip() else []
    if len(found) == 1:
        return found[0]
    several = f" Of that name it has {', '.join(one.id for one in found)}." if found else ""
    raise UnknownDiploma(f"{school.name} has no cohort {cohort_id!r}.{several}")


def in_order(db: Session, school: School, diploma_ids: Sequence[str]) -> Iterator[Diploma]:
    for batch in batches(diploma_ids):
        found = _by_id(db, school, batch)
        if gone := [diploma_id for diploma_id in batch if diploma_id not in found]:
            raise UnknownDiploma(f"{school.name} no longer has diploma {gone[0]}.")
        yield from (found[diploma_id] for diploma_id in batch)


def _by_id(db: Session, school: School, batch: Sequence[str]) -> dict[str, Diploma]:
    """Those of a batch of ids that are the school's diplomas."""
    rows = db.scalars(select(Diploma).where(Diploma.id.in_(batch)))
    return {diploma.id: diploma for diploma in rows if diploma.school_id == school.id}


def cohort_digests(db: Session, cohort: Cohort) -> dict[str, bytes]:
    """The digests of the diplomas that are rendered, by id."""
    rows = db.execute(select(Diploma.id, Diploma.digest).where(Diploma.cohort_id == cohort.id))
    return {diploma_id: digest for diploma_id, digest in rows if digest}


def stems_from(cohort: Cohort) -> ColumnElement[bool]:
    """Selects the cohort's diplomas and their corrections, however often those were corrected.

    An award that was revoked and issued anew belongs to the cohort that did so.
    """
    line = select(Diploma.id).filter_by(cohort_id=cohort.id).cte(recursive=True)
    later = select(Diploma.id).where(Diploma.replaces == line.c.id)
    return Diploma.id.in_(select(line.union_all(later).c.id))


def standing_in(cohort: Cohort) -> Select[Diploma]:
    """The valid diplomas that stem from a cohort: what is printed, zipped and revoked with it."""
    return select(Diploma).where(stems_from(cohort), Diploma.state == State.ISSUED)


def cohort_entries(db: Session, cohort: Cohort) -> list[bytes]:
    """The registry entries of a rendered cohort: its root, or else every digest."""
    return [cohort.root] if cohort.root else [*cohort_digests(db, cohort).values()]


def entries_of(db: Session, diploma: Diploma) -> list[bytes]:
    """The diploma's own digest, and its cohort's root."""
    return [one for one in (diploma.digest, db.get_one(Cohort, diploma.cohort_id).root) if one]


def revocation_of(db: Session, diploma: Diploma) -> Revocation | None:
    """The diploma's own revocation, or else its cohort's."""
    found = (db.get(Revocation, (diploma.school_id, one)) for one in entries_of(db, diploma))
    return next((one for one in found if one and not one.lifted), None)


def own_cohorts(school: School) -> Select[Cohort]:
    """Newest first, without those that were only found on chain."""
    own = select(Cohort).filter_by(school_id=school.id).where(Cohort.origin != Origin.UNKNOWN)
    return own.order_by(Cohort.created_at.desc())


@cache
def waiting_cohorts() -> Select[Cohort]:
    unfinished = select(Cohort).where(Cohort.confirmed_at.is_(None), Cohort.problems.is_(None))
    return unfinished.order_by(Cohort.created_at)


def versions_of(db: Session, award_id: str) -> Sequence[Diploma]:
    """The award's diplomas, newest first."""
    return db.scalars(select(Diploma).filter_by(award_id=award_id).order_by(Diploma.rank)).all()


def current_version(db: Session, award_id: str) -> Diploma:
    """The award's standing diploma or, if it has none, its newest."""
    versions = versions_of(db, award_id)
    return next((one for one in versions if one.state is State.ISSUED), versions[0])


def held_by(student_id: str) -> Select[Diploma]:
    """Every version of the student's awards, newest first."""
    theirs = select(Diploma).join(Award).where(Award.student_id == student_id, ~Diploma.erased)
    return theirs.order_by(Diploma.rank)


def diplomas_of(db: Session, student_id: str) -> Sequence[Diploma]:
    """The diplomas that the student may see: those that are confirmed and released."""
    released = Diploma.state != State.PENDING, Diploma.release_at.is_(None)
    return db.scalars(held_by(student_id).where(*released)).all()


def by_award(diplomas: Iterable[Diploma]) -> list[list[Diploma]]:
    """The diplomas grouped by award, each group with its standing one first.

    A transcript or supplement follows the award that it belongs to.
    """
    groups: dict[str, list[Diploma]] = {}
    for diploma in diplomas:
        groups.setdefault(diploma.award_id, []).append(diploma)
    places = {award_id: place for place, award_id in enumerate(groups)}

    def place(versions: list[Diploma]) -> tuple[int, bool]:
        whole = versions[0].part_of
        return places.get(whole or "", places[versions[0].award_id]), bool(whole)

    ordered = sorted(groups.values(), key=place)
    return [sorted(one, key=lambda d: d.state is not State.ISSUED) for one in ordered]


def revoked_digests(school_id: int) -> Select[bytes]:
    """The digests and roots that the records say are to be revoked."""
    return select(Revocation.digest).filter_by(school_id=school_id, lifted=False)


def missing_cohorts(school_id: int) -> Select[Cohort]:
    """The cohorts that are valid on chain, but whose diplomas the records lack."""
    lacking = Cohort.origin.in_([Origin.UNKNOWN, Origin.ACCEPTED])
    valid = Cohort.root.not_in(revoked_digests(school_id))
    query = select(Cohort).filter_by(school_id=school_id).where(lacking, valid)
    return query.order_by(Cohort.created_at)


def first_free_rank(db: Session, school_id: int) -> int:
    """The rank from which a new cohort counts up, so that it sorts before all others."""
    by_time = -int(now().timestamp() * 1000) * _RANKS_PER_COHORT
    lowest = db.scalar(select(func.min(Diploma.rank)).filter_by(school_id=school_id))
    return min(by_time, (lowest or 0) - _RANKS_PER_COHORT)


def free_rank_at(db: Session, school_id: int, time: datetime) -> int:
    """A rank that sorts a diploma among those that were issued in that second."""
    last = -int(time.timestamp()) * 1000 * _RANKS_PER_COHORT
    within = Diploma.rank.between(last - 1000 * _RANKS_PER_COHORT, last)
    lowest = db.scalar(select(func.min(Diploma.rank)).filter_by(school_id=school_id).where(within))
    return (lowest or last) - 1


def listed_under(email: str) -> ColumnElement[bool]:
    """Selects the diplomas of the students for whom the school has this address."""
    current = Address.email == email, ~Address.private, Address.status != Status.FORMER
    awards = select(Award.id).join(Address, Address.student_id == Award.student_id).where(*current)
    return Diploma.award_id.in_(awards)
