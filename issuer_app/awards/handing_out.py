"""Giving out diplomas' files: logged first, and only to the student if they are restricted."""

from collections.abc import Iterable, Iterator
from itertools import islice

from sqlalchemy import select

from issuer_app.audit import log
from issuer_app.awards import files
from issuer_app.awards.models import Diploma
from issuer_app.core.errors import Refusal
from issuer_app.installation.site import Site
from issuer_app.students.models import Student

_AT_ONCE = 100
_WHY = "to download the diploma"


def one(site: Site, diploma: Diploma, who: str) -> bytes:
    if who != log.THE_STUDENT and diploma.email in restricted(site, diploma.school_id):
        raise Refusal("This student has restricted the use of their data.")
    data = files.issued_file(site, diploma)
    log.access(site, diploma.school_id, who, _WHY, log.About(diploma.email, diploma.id))
    return data


def many(
    site: Site, school_id: int, diplomas: Iterable[Diploma], who: str
) -> Iterator[tuple[str, bytes]]:
    """Names and files, leaving out restricted students'."""
    held_back = restricted(site, school_id)
    allowed = (diploma for diploma in diplomas if diploma.email not in held_back)
    while batch := list(islice(allowed, _AT_ONCE)):
        log.write(site, school_id, "access", who, _WHY, [log.About(d.email, d.id) for d in batch])
        site.commit_keeping_rows()
        yield from (
            (files.file_name(diploma), files.issued_file(site, diploma)) for diploma in batch
        )


def restricted(site: Site, school_id: int) -> set[str]:
    query = select(Student.email).filter_by(school_id=school_id, restricted=True)
    return set(site.db.scalars(query))
