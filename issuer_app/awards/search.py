"""Finding diplomas by the start of a word of a name or further field, or by id, address or number.

An index of words keeps a search as quick among 100,000 diplomas as among a few.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from sqlalchemy import select
from sqlalchemy.orm import Session

from issuer_app.awards import queries
from issuer_app.awards.models import Diploma, SearchTerm
from issuer_app.rosters.rows import Row
from issuer_app.schools.models import School
from issuer_app.students import records
from issuer_app.students.identity import folded
from issuer_app.students.models import Address, Status

_MAX_TERM_BYTES = 40
_MAX_WORDS = 6
_IDEOGRAPH = re.compile("[\u3040-\u9fff]")


def terms(award: Row | Diploma) -> set[bytes]:
    """The words by which a diploma is found.

    Erasure finds the stored terms through this, so a change here needs a migration.
    """
    found = set(words_of(award.name))
    if _IDEOGRAPH.search(award.name):  # Such names have no space before the given name.
        found.update(words_of(" ".join(award.name[start:] for start in range(1, 6))))
    numbers = (value for value in award.fields.values() if any(map(str.isdigit, value)))
    return found.union(*map(words_of, numbers))


def find(db: Session, school: School, text: str, skip: int, limit: int) -> list[Diploma]:
    by_id = db.get(Diploma, text.strip().upper())
    if by_id and by_id.school_id == school.id:
        return [by_id]
    words = words_of(text)[:_MAX_WORDS]
    found = chain(_matches(db, school, words), _by_student(db, school, text, skip + limit))
    return list(islice(_each_once(found), skip, skip + limit))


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
    ranks = [
        select(SearchTerm.rank)
        .where(SearchTerm.school_id == school.id)
        .where(SearchTerm.term >= word, SearchTerm.term < word + b"\xff")
        for word in sorted(words, key=len, reverse=True)
    ]
    query = ranks[0].where(*(SearchTerm.rank.in_(other.correlate(None)) for other in ranks[1:]))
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
