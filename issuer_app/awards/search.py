"""Finding diplomas by the start of any word of a name, an address, an id or a further field.

An index of words keeps a search as quick among 100,000 diplomas as among a few.
"""

import re
import unicodedata
from collections.abc import Iterator
from itertools import islice

from sqlalchemy import select
from sqlalchemy.orm import Session

from issuer_app.awards.models import Diploma, SearchTerm
from issuer_app.rosters.rows import Row
from issuer_app.schools.models import School

_MAX_TERM_BYTES = 40
_MAX_WORDS = 6
_ACCENTS = re.compile("[\u0300-\u036f'’]")
_STROKES = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe"})
_IDEOGRAPH = re.compile("[\u3040-\u9fff]")


def terms(award: Row | Diploma) -> set[bytes]:
    """Erasure finds the stored terms through this, so a change here needs a migration."""
    found = {*_words(award.name), *_words(award.email)}
    if _IDEOGRAPH.search(award.name):  # Such names have no space before the given name.
        found.update(_words(" ".join(award.name[start:] for start in range(1, 6))))
    numbers = (value for value in award.fields.values() if any(map(str.isdigit, value)))
    return found.union(*map(_words, numbers))


def find(db: Session, school: School, text: str, skip: int, limit: int) -> list[Diploma]:
    by_id = db.get(Diploma, text.strip().upper())
    if by_id and by_id.school_id == school.id:
        return [by_id]
    return list(islice(_matches(db, school, _words(text)[:_MAX_WORDS]), skip, skip + limit))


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


def _words(text: str) -> list[bytes]:
    plain = text.casefold()
    if not plain.isascii() or "'" in plain:
        plain = _ACCENTS.sub("", unicodedata.normalize("NFKD", plain)).translate(_STROKES)
    # An address stays one word: its domain would match everyone.
    parts = (word if "@" in word else re.sub("[-,.()/]", " ", word) for word in plain.split())
    return [word.encode(errors="ignore")[:_MAX_TERM_BYTES] for word in " ".join(parts).split()]
