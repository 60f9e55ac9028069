"""Finding diplomas by the start of a word in their text, or by id, address or number.

An index of words keeps a search as quick among 100,000 diplomas as among a few.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from issuer_app.awards import queries
from issuer_app.awards.filters import EVERYTHING, Filter
from issuer_app.awards.models import Diploma, SearchTerm
from issuer_app.rosters.rows import Row
from issuer_app.schools.models import School
from issuer_app.students import records
from issuer_app.students.identity import folded
from issuer_app.students.models import Address, Status

_MAX_TERM_BYTES = 40
_MAX_WORDS = 6
_ID_GROUP = 5
_AFTER_APOSTROPHE = re.compile(r"(?<=\w['’])\w+")
_IDEOGRAPH = re.compile("[\u3040-\u9fff]")


def terms(award: Row | Diploma) -> set[bytes]:
    """The words by which a diploma is found.

    Erasure finds the stored terms through this, so a change here needs a migration.
    """
    numbers = (value for value in award.fields.values() if any(map(str.isdigit, value)))
    return name_terms(award.name).union(*map(words_of, numbers))


def name_terms(name: str) -> set[bytes]:
    found = set(words_of(name))
    if _IDEOGRAPH.search(name):  # Such names have no space before the given name.
        found.update(words_of(" ".join(name[start:] for start in range(1, 6))))
    for after in _AFTER_APOSTROPHE.findall(name):
        found.update(words_of(after))
    return found


def find(
    db: Session, school: School, text: str, skip: int, limit: int, only: Filter = EVERYTHING
) -> list[Diploma]:
    by_id = db.get(Diploma, queries.as_id(text))
    if by_id and by_id.school_id == school.id:
        return [by_id]
    words = words_of(text)[:_MAX_WORDS]
    found = chain(
        _matches(db, school, words),
        _by_student(db, school, text, skip + limit),
        _by_qualification(db, school, words, only),
        _by_start_of_id(db, school, queries.as_id(text), skip + limit),
    )
    return list(islice(filter(only.admits, _each_once(found)), skip, skip + limit))


def _by_qualification(
    db: Session, school: School, words: list[bytes], only: Filter
) -> Iterator[Diploma]:
    """The diplomas whose qualification has some of the words, and whose terms have the rest.

    A school has few qualifications, so their words need no index.
    """
    titles: dict[tuple[bytes, ...], list[str]] = defaultdict(list)
    for title in queries.qualifications(db, school):
        own = words_of(title)
        rest = tuple(word for word in words if not any(one.startswith(word) for one in own))
        if len(rest) < len(words):
            titles[rest].append(title)
    for rest in sorted(titles, key=len):
        query = only.applied(queries.newest_first(school)).where(
            Diploma.qualification.in_(titles[rest])
        )
        yield from queries.stream(
            db, query.where(*(Diploma.rank.in_(_ranks(school, one)) for one in rest))
        )


def _by_start_of_id(db: Session, school: School, start: str, limit: int) -> Iterator[Diploma]:
    if len(start) >= _ID_GROUP and start.isascii():
        within = Diploma.id.between(start, start + "Z" * 23), Diploma.id.startswith(start)
        found = db.scalars(select(Diploma).where(*within).limit(limit)).all()
        yield from (one for one in found if one.school_id == school.id and not one.erased)


def _ranks(school: School, word: bytes) -> Select[int]:
    ranks = select(SearchTerm.rank).where(SearchTerm.school_id == school.id).correlate(None)
    return ranks.where(SearchTerm.term >= word, SearchTerm.term < word + b"\xff")


def _each_once(diplomas: Iterable[Diploma]) -> Iterator[Diploma]:
    seen = set()
    for diploma in diplomas:
        if diploma.id not in seen:
            seen.add(diploma.id)
            yield diploma


def _by_student(db: Session, school: School, text: str, limit: int) -> Iterator[Diploma]:
    """Search by number and address, which are not among a diploma's terms since they change."""
    for student in records.with_number(db, school.id, text):
        yield from db.scalars(queries.held_by(student.id))
    words = text.lower().split()
    starts = [word for word in words if "@" in word] or words * (len(words) == 1)
    for start in starts[:1]:
        # The range uses the index. The prefix is exact, whatever the database's collation.
        within = Address.email.between(start, start + "z" * 8)
        held = select(Address.student_id).filter_by(school_id=school.id)
        held = held.where(within, Address.email.startswith(start, autoescape=True))
        held = held.where(Address.status != Status.FORMER).order_by(Address.email).limit(limit)
        for student_id in db.scalars(held).all():
            yield from db.scalars(queries.held_by(student_id))


def _matches(db: Session, school: School, words: list[bytes]) -> Iterator[Diploma]:
    if not words:
        return
    ranks = [_ranks(school, word) for word in sorted(words, key=len, reverse=True)]
    query = ranks[0].where(*(SearchTerm.rank.in_(other) for other in ranks[1:]))
    query = query.order_by(SearchTerm.term, SearchTerm.rank).execution_options(yield_per=60)
    seen: set[int] = set()
    with db.execute(query) as result:
        for batch in result.scalars().partitions():
            new = [rank for rank in dict.fromkeys(batch) if rank not in seen]
            seen.update(new)
            found = select(Diploma).where(Diploma.school_id == school.id, Diploma.rank.in_(new))
            yield from sorted(db.scalars(found), key=lambda one: new.index(one.rank))


def words_of(text: str) -> list[bytes]:
    """The text as search terms."""
    plain = folded(text)
    # An address stays one word: its domain would match everyone.
    parts = (word if "@" in word else re.sub("[-,.()/]", " ", word) for word in plain.split())
    return [word.encode(errors="ignore")[:_MAX_TERM_BYTES] for word in " ".join(parts).split()]
