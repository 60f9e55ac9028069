"""Bringing diplomas that the records lack back from their PDFs, as after restoring a backup."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sqlalchemy.orm import Session

from diploma_format import FormatError, Tree, read_diploma, split_proof
from diploma_format.record import new_id
from issuer_app.audit import log
from issuer_app.awards import codes, files, holders, parts, queries
from issuer_app.awards.models import (
    Award,
    Cohort,
    Diploma,
    Origin,
    StoredFile,
)
from issuer_app.core.errors import Refusal
from issuer_app.governance import placing
from issuer_app.governance.placing import Found
from issuer_app.installation.site import Site
from issuer_app.issuing import reconciling
from issuer_app.schools import locking
from issuer_app.schools.models import School
from verifier import Verdict
from verifier.wording import count


class Report(NamedTuple):
    name: str
    brought_back: bool
    text: str


def warning(db: Session, school: School) -> str | None:
    """What staff must know before they issue, if the chain has diplomas that the records lack."""
    missing = db.scalars(queries.missing_cohorts(school.id)).all()
    if not missing:
        return None
    days = sorted({one.created_at.date().isoformat() for one in missing})
    when = f"on {days[0]}" if len(days) == 1 else f"from {days[0]} to {days[-1]}"
    return (
        f"The records lack the diplomas of {count(len(missing), 'cohort')} issued {when}. They "
        "are valid, so issuing their rows again would make duplicates."
    )


def stop_looking(cohort: Cohort) -> None:
    """Accept a missing cohort as the school's own, though its files are not all back."""
    if cohort.is_from_elsewhere:
        cohort.origin = Origin.SETTLED


def bring_back(
    site: Site, school: School, pdfs: Iterable[tuple[str, bytes]], by: str
) -> Iterator[Report]:
    """Take each file into the records, provided that the chain says that the school issued it."""
    reconciling.catch_up(site, school, [])
    cohort_ids = set()
    for name, data in pdfs:
        try:
            found = _checked(site, school, data)
            with site.transaction() as db:
                locking.lock(db, school.id)
                diploma, text = _store(site, school, found, split_proof(data)[0], by)
                cohort_ids.add(diploma.cohort_id)
                if student_id := db.get_one(Award, diploma.award_id).student_id:
                    parts.link(db, student_id)
            yield Report(name, not diploma.erased, text)
        except (Refusal, FormatError) as refusal:
            yield Report(name, False, str(refusal))
    with site.transaction() as db:
        for cohort in (db.get_one(Cohort, one) for one in cohort_ids):
            digests = queries.cohort_digests(db, cohort).values()
            if cohort.is_from_elsewhere and Tree(digests).root == cohort.root:
                cohort.origin = Origin.SETTLED  # The tree shows that no file is missing.
                codes.forget_guesses(db, school.id, queries.cohort_entries(db, cohort))
        school.reconciled_head = None
    reconciling.catch_up(site, school, [])


def _checked(site: Site, school: School, data: bytes) -> Found:
    read, result = read_diploma(data), site.chain.verify(data)
    if result.verdict not in (Verdict.VALID, Verdict.EXPIRED, Verdict.REVOKED):
        raise Refusal(result.message)
    if read.record.issuer_address.lower() != school.address.lower():
        raise Refusal(f"It is not a diploma of {school.name}.")
    if len(read.record.id) != len(new_id()) or not read.record.id.isprintable():
        raise Refusal("This software did not make it. It can still be revoked.")
    return Found(
        read, result.issued_at or read.record.created_at, codes.printed_on(data, read.record)
    )


def _store(
    site: Site, school: School, found: Found, content: bytes, by: str
) -> tuple[Diploma, str]:
    db = site.db
    diploma, text = db.get(Diploma, found.read.record.id), ""
    if diploma is None:
        diploma, text = placing.add(site, school, found)
    elif diploma.school_id != school.id or diploma.digest != found.read.digest:
        raise Refusal("Another diploma in the records has its id.")
    if diploma.erased:
        return diploma, f"Its student has been erased, so the file is not kept. {text}".strip()
    encrypted = files.encrypt(site.vault, diploma.id, content)
    db.merge(
        StoredFile(diploma_id=diploma.id, stationery_hash=None, shared=None, encrypted=encrypted)
    )
    about = holders.subjects(db, Diploma.id == diploma.id)
    log.write(db, school.id, "recovery", by, "to bring the diploma back from its file", about)
    return diploma, text or "Its stored file is renewed."
