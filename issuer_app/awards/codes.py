"""Keeping each code with its file: on chain they are separate entries, which change together."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from diploma_format import FormatError, Record
from diploma_format.code import Code, links_in
from issuer_app.awards import queries
from issuer_app.awards.models import CodeEntry, Cohort
from issuer_app.core.database import rows_changed
from issuer_app.core.streams import batches

Group = Sequence[bytes]
"""An entry, and then those that go into the same transaction."""


def printed_on(file: bytes, record: Record) -> Code | None:
    """The file's own code, with every detail shown. A school's PDF may link to others too."""
    for link in reversed(links_in(file)):
        with suppress(FormatError):
            found = Code.read(link)
            whole = Code.of(record, found.proof)
            if found.leaf(record.registry) == whole.leaf(record.registry):
                return whole
    return None


def to_issue(db: Session, cohort: Cohort) -> list[Group]:
    """What registers a rendered cohort: its entries, each with its codes' roots."""
    roots = select(CodeEntry.entry, CodeEntry.hash).filter_by(cohort_id=cohort.id)
    return _grouped(queries.cohort_entries(db, cohort), db.execute(roots).all())


def with_codes(db: Session, school_id: int, entries: Sequence[bytes]) -> list[Group]:
    """What revokes or reinstates these digests and roots: each with its codes' entries."""
    of_school = select(CodeEntry.entry, CodeEntry.hash, CodeEntry.school_id)
    # The school is compared here, since a database might prefer its index to the entry's.
    pairs = [
        (entry, code)
        for batch in batches(entries)
        for entry, code, owner in db.execute(of_school.where(CodeEntry.entry.in_(batch)))
        if owner == school_id
    ]
    return _grouped(entries, pairs)


def entries_by_code(db: Session, school_id: int, *, guessed: bool = False) -> dict[bytes, bytes]:
    """For each of the school's code entries, the entry that it goes with."""
    rows = select(CodeEntry.hash, CodeEntry.entry).filter_by(school_id=school_id, guessed=guessed)
    return {code: entry for code, entry in db.execute(rows) if entry}


def note(
    db: Session, school_id: int, code: bytes, entry: bytes, cohort_id: str | None = None
) -> None:
    """Note what an issued file has shown: a leaf, or with its cohort a root."""
    where = {"school_id": school_id, "hash": code}
    db.merge(CodeEntry(**where, entry=entry, cohort_id=cohort_id, guessed=False))


def forget_guesses(db: Session, school_id: int, entries: Sequence[bytes]) -> None:
    """Drop the guesses that name these entries. The reconciler groups what is left anew."""
    guesses = delete(CodeEntry).filter_by(school_id=school_id, guessed=True)
    for column in (CodeEntry.hash, CodeEntry.entry):
        for batch in batches(entries):
            rows_changed(db, guesses.where(column.in_(batch)))


def _grouped(entries: Iterable[bytes], pairs: Iterable[tuple[bytes | None, bytes]]) -> list[Group]:
    codes = defaultdict(list)
    for entry, code in pairs:
        codes[entry].append(code)
    return [[entry, *sorted(codes.get(entry, ()))] for entry in entries]
