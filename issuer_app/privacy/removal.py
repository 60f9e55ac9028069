"""Removing diplomas' personal data, and all else of a student who has none left.

It is not revocation. Each diploma keeps its id, digest and state, so that the student's own copy
stays valid and can still be revoked.
"""

import hmac
import json
import re
from collections.abc import Sequence
from datetime import date

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from issuer_app.accounts.models import Link, Visit
from issuer_app.audit import log
from issuer_app.audit.models import LogEntry
from issuer_app.awards import holders as students
from issuer_app.awards import search
from issuer_app.awards.models import Diploma, Revocation, SearchTerm, StoredFile
from issuer_app.core.database import now, rows_changed
from issuer_app.core.vault import Vault
from issuer_app.issuing import drafts
from issuer_app.mail.models import Mail
from issuer_app.schools import stamping
from issuer_app.schools.models import School
from issuer_app.sharing import notices
from issuer_app.sharing.models import Enquiry, Notice, Share, StoredOperation
from issuer_app.students import cases
from issuer_app.students.models import Case, Outcome, Right, Student

ERASED = "(erased)"

_BLANK = {
    "name": "",
    "email": "",
    "qualification": "",
    "awarded_on": date.min,
    "fields": {},
    "fingerprint": None,
    "erased": True,
}


def remove(
    db: Session,
    vault: Vault,
    school: School,
    diplomas: Sequence[Diploma],
    addresses: set[str],
    by: str,
    why: str = "",
    *,
    tell: bool = True,
) -> Case:
    """All in one transaction. `scrubbing` then clears what the database's files still hold."""
    ids = [diploma.id for diploma in diplomas]
    addresses = addresses | {diploma.email for diploma in diplomas}
    # An address on a corrected diploma may be a mistake, and someone else's.
    others = select(Diploma.email).where(Diploma.school_id == school.id, Diploma.id.not_in(ids))
    addresses -= set(db.scalars(others.where(Diploma.email.in_(addresses))))
    records = [one for email in addresses if (one := students.find(db, school.id, email))]
    reachable = addresses | {one.private_email for one in records if one.private_email}
    traces = reachable | _identifying(db, school, diplomas)
    mention = re.compile("|".join(rf"(?<!\w){re.escape(text)}(?!\w)" for text in traces), re.I)

    case, asked = _close_cases(db, school, records)
    if tell:
        notices.tell_recipients(db, ids, case.id)
    blanked = _blank_log(db, school, addresses, diplomas)
    _blank_reasons(db, school, diplomas, mention)
    drafts.discard_mentioning(db, vault, school, ids, mention)
    rows_changed(db, delete(Share).where(Share.diploma_id.in_(ids)))
    rows_changed(db, delete(Mail).where(Mail.about.in_(ids)))
    _blank_diplomas(db, school, diplomas)
    for student in records:
        _delete_student(db, student)
    _forget_addresses(db, school, reachable)

    stamping.request(db, school, [mark(vault, diploma_id) for diploma_id in ids])
    why = why or ("at the student's request" if asked else "by the school's decision")
    log.write(db, school.id, "erasure", by, why, case=case.id, blanked=blanked)
    return case


def mark(vault: Vault, diploma_id: str) -> bytes:
    """Keyed, so that nobody else can recognise an erasure on chain, or bring one about."""
    return hmac.digest(vault.derive("erasures"), diploma_id.encode(), "sha256")


def _identifying(db: Session, school: School, diplomas: Sequence[Diploma]) -> set[str]:
    """Names and student numbers, but not a year or a grade that others have too."""

    def only_theirs(value: str) -> bool:
        return set(search.find(db, school, value, 0, len(diplomas) + 1)) <= set(diplomas)

    values = {value for diploma in diplomas for value in diploma.fields.values()}
    numbers = (value for value in values if len(value) > 4 and any(map(str.isdigit, value)))
    return {*(diploma.name for diploma in diplomas), *filter(only_theirs, numbers)}


def _close_cases(db: Session, school: School, records: Sequence[Student]) -> tuple[Case, bool]:
    """Gives the case that stands for this erasure, and whether the student opened it."""
    theirs = [case for student in records for case in cases.of_student(db, student)]
    asked = [case for case in theirs if case.right is Right.ERASURE and case.outcome is None]
    erasure = asked[-1] if asked else cases.new_case(school.id, Right.ERASURE)
    for case in (*theirs, erasure):
        case.student, case.message, case.answer = None, "", ""
        case.outcome, case.closed_at = case.outcome or Outcome.DONE, case.closed_at or now()
    erasure.scrub_due = True
    db.add(erasure)
    db.flush()
    return erasure, bool(asked)


def _blank_log(
    db: Session, school: School, addresses: set[str], diplomas: Sequence[Diploma]
) -> list[int]:
    ids, blanked = {diploma.id for diploma in diplomas}, []
    either = addresses | {diploma.email for diploma in diplomas}
    query = select(LogEntry).where(LogEntry.school_id == school.id, LogEntry.student.in_(either))
    for entry in db.scalars(query).all():
        if entry.student in addresses or json.loads(entry.details or "{}")["diploma"] in ids:
            entry.student = entry.salt = entry.details = None
            blanked.append(entry.number)
    return sorted(blanked)


def _blank_reasons(
    db: Session, school: School, diplomas: Sequence[Diploma], mention: re.Pattern[str]
) -> None:
    """Their own revocations lose their reasons, and others' any mention of them."""
    of_school = update(Revocation).filter_by(school_id=school.id)
    own = of_school.where(Revocation.digest.in_([diploma.digest for diploma in diplomas]))
    rows_changed(db, own.values(reason=ERASED))
    reasons = select(Revocation.reason).filter_by(school_id=school.id).distinct()
    for reason in filter(mention.search, db.scalars(reasons).all()):
        rows_changed(
            db, of_school.filter_by(reason=reason).values(reason=mention.sub(ERASED, reason))
        )


def _blank_diplomas(db: Session, school: School, diplomas: Sequence[Diploma]) -> None:
    ids = [diploma.id for diploma in diplomas]
    rows_changed(db, delete(StoredFile).where(StoredFile.diploma_id.in_(ids)))
    for diploma in diplomas:
        own = delete(SearchTerm).filter_by(school_id=school.id, rank=diploma.rank)
        rows_changed(db, own.where(SearchTerm.term.in_(search.terms(diploma))))
    rows_changed(db, update(Diploma).where(Diploma.id.in_(ids)).values(_BLANK))


def _delete_student(db: Session, student: Student) -> None:
    for model in (Share, Enquiry, StoredOperation):
        rows_changed(db, delete(model).filter_by(student_id=student.id))
    rows_changed(db, delete(Mail).where(Mail.about.contains(student.id)))
    rows_changed(db, delete(Link).where(Link.detail.contains(student.id)))
    rows_changed(db, delete(Student).filter_by(id=student.id))


def _forget_addresses(db: Session, school: School, addresses: set[str]) -> None:
    """Sessions, links and mail, unless the address still has business with another school."""
    for address in addresses:
        rows_changed(db, delete(Mail).filter_by(address=address, school_id=school.id))
        # A student may have tried sharing with themselves.
        rows_changed(db, delete(Notice).filter_by(recipient_email=address, school_id=school.id))
        elsewhere = (
            select(Diploma.id)
            .filter_by(email=address)
            .union(
                select(Student.id).where(
                    (Student.email == address) | (Student.private_email == address)
                )
            )
        )
        if db.scalar(elsewhere.limit(1)) is None:
            rows_changed(db, delete(Mail).filter_by(address=address, school_id=None))
            rows_changed(db, delete(Link).filter_by(address=address, school_id=None))
            rows_changed(db, delete(Visit).filter_by(address=address))
