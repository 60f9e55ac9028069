"""Giving out diplomas' files: logged first, and only to the student if they are restricted."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from sqlalchemy import select
from sqlalchemy.orm import Session

from diploma_format.translation import N_
from issuer_app.audit import log
from issuer_app.awards import files, holders
from issuer_app.awards.models import Diploma
from issuer_app.core.database import now
from issuer_app.core.errors import Refusal
from issuer_app.core.vault import Vault
from issuer_app.installation.site import Site
from issuer_app.schools import locking
from issuer_app.students.models import Student

_AT_ONCE = 500
_WHY = N_("to download the diploma")


def allow(db: Session, diploma: Diploma, who: str, why: str) -> None:
    """Log that the diploma is handed out in some form, unless it may not be."""
    if who != log.THE_STUDENT:
        _refuse_restricted(db, diploma.school_id, [diploma])
    holders.log_look(db, diploma, who, why)


def one(db: Session, vault: Vault, diploma: Diploma, who: str) -> bytes:
    files.check_released(diploma)
    allow(db, diploma, who, _WHY)
    if who == log.THE_STUDENT and diploma.downloaded_at is None:
        diploma.downloaded_at = now()
    return files.stored_file(db, vault, diploma)


def each(
    site: Site, school_id: int, diplomas: Sequence[Diploma], who: str
) -> Iterator[files.PackedFile]:
    """Like `many`, but refuses at once unless every one of them can be handed out."""
    for diploma in diplomas:
        files.check_released(diploma)
    _refuse_restricted(site.db, school_id, diplomas)
    return many(site, school_id, diplomas, who)


def many(
    site: Site, school_id: int, diplomas: Iterable[Diploma], who: str
) -> Iterator[files.PackedFile]:
    """The diplomas' files, leaving out those of restricted students."""
    held_back, store = restricted(site.db, school_id), files.Store(site.db, site.vault)
    allowed = (diploma for diploma in diplomas if diploma.student_id not in held_back)
    while batch := list(islice(allowed, _AT_ONCE)):
        for diploma in batch:
            files.check_released(diploma)
        with site.transaction(keep_rows=True) as db:
            locking.hold(db, school_id)
            about = list(holders.subjects(db, Diploma.id.in_([one.id for one in batch])))
            log.write(db, school_id, "access", who, _WHY, about)
        yield from store.read(batch)


def restricted(db: Session, school_id: int) -> set[str]:
    """The ids of the students who have restricted the use of their data."""
    query = select(Student.id).filter_by(school_id=school_id, restricted=True)
    return set(db.scalars(query))


def _refuse_restricted(db: Session, school_id: int, diplomas: Iterable[Diploma]) -> None:
    if not restricted(db, school_id).isdisjoint(one.student_id for one in diplomas):
        raise Refusal("This student has restricted the use of their data.")
