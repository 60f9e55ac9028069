"""Giving out diplomas' files: logged first, and only to the student if they are restricted."""

from collections.abc import Iterable, Iterator
from itertools import islice

from sqlalchemy import select
from sqlalchemy.orm import Session

from issuer_app.audit import log
from issuer_app.awards import files
from issuer_app.awards.models import Diploma
from issuer_app.core.errors import Refusal
from issuer_app.core.vault import Vault
from issuer_app.installation.site import Site
from issuer_app.students.models import Student

_AT_ONCE = 100
_WHY = "to download the diploma"


def one(db: Session, vault: Vault, diploma: Diploma, who: str) -> bytes:
    if who != log.THE_STUDENT and diploma.email in restricted(db, diploma.school_id):
        raise Refusal("This student has restricted the use of their data.")
    data = files.issued_file(db, vault, diploma)
    log.access(db, diploma.school_id, who, _WHY, log.About(diploma.email, diploma.id))
    return data


def many(
    site: Site, school_id: int, diplomas: Iterable[Diploma], who: str
) -> Iterator[tuple[str, bytes]]:
    """Names and files, leaving out restricted students'."""
    held_back = restricted(site.db, school_id)
    allowed = (diploma for diploma in diplomas if diploma.email not in held_back)
    while batch := list(islice(allowed, _AT_ONCE)):
        with site.transaction(keep_rows=True):
            log.write(
                site.db, school_id, "access", who, _WHY, [log.About(d.email, d.id) for d in batch]
            )
        yield from (
            (files.file_name(diploma), files.issued_file(site.db, site.vault, diploma))
            for diploma in batch
        )


def restricted(db: Session, school_id: int) -> set[str]:
    query = select(Student.email).filter_by(school_id=school_id, restricted=True)
    return set(db.scalars(query))
