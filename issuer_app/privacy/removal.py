"""Removing a student's personal data.

It is not revocation. Each diploma keeps its id, digest and state, so that the student's own copy
stays valid and can still be revoked. `scrubbing` then clears what the database's files still hold.
"""

import hmac
import json
from collections.abc import Collection, Sequence
from datetime import date

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from issuer_app.accounts.models import Link, Visit
from issuer_app.audit import log
from issuer_app.audit.models import LogEntry
from issuer_app.awards import erased, holders, queries, search
from issuer_app.awards.models import Award, Diploma, SearchTerm, State, StoredFile
from issuer_app.core.database import now, rows_changed
from issuer_app.core.errors import Refusal
from issuer_app.core.vault import Vault
from issuer_app.mail.models import Mail
from issuer_app.privacy.mentions import Mentions
from issuer_app.schools import stamping
from issuer_app.sharing import notices
from issuer_app.sharing.models import Enquiry, Notice, Share, StoredOperation
from issuer_app.students import cases
from issuer_app.students.models import Address, Case, Outcome, Right, Student

BLANK = {
    "name": "",
    "qualification": "",
    "awarded_on": date.min,
    "fields": {},
    "likeness": None,
    "source_hash": None,
    "mail_refused": None,
    "downloaded_at": None,
    "erased": True,
}


def remove_student(
    db: Session, vault: Vault, student: Student, by: str, why: str = "", *, tell: bool = True
) -> Case:
    """Erase the student and all their awards. Returns the request that stands for the erasure."""
    diplomas = db.scalars(queries.held_by(student.id)).all()
    if any(diploma.state is State.PENDING for diploma in diplomas):
        raise Refusal(
            "A diploma of this student waits for confirmation. Wait, or cancel its cohort."
        )
    return _remove(db, vault, student, diplomas, by, why, tell=tell, whole=True)


def remove_awards(
    db: Session, vault: Vault, student: Student, award_ids: Collection[str], by: str, why: str
) -> None:
    """Erase these awards, and the student too unless they have others.

    The others may be another person's, whom staff split off after the backup.
    """
    every = db.scalars(queries.held_by(student.id)).all()
    diplomas = [one for one in every if one.award_id in award_ids]
    _remove(db, vault, student, diplomas, by, why, tell=True, whole=len(diplomas) == len(every))


def mark(vault: Vault, diploma_id: str) -> bytes:
    """What is stamped on chain for an erased diploma.

    It is keyed, so that nobody else can recognise an erasure, or bring one about.
    """
    return hmac.digest(vault.lasting("erasures"), diploma_id.encode(), "sha256")


def _remove(
    db: Session,
    vault: Vault,
    student: Student,
    diplomas: Sequence[Diploma],
    by: str,
    why: str,
    *,
    tell: bool,
    whole: bool,
) -> Case:
    school, ids = student.school, [diploma.id for diploma in diplomas]
    mentions = Mentions(db, student, diplomas, whole)
    case, asked = _close_cases(db, school.id, cases.of_student(db, student) if whole else [])
    if tell:
        notices.tell_of_erasure(db, vault, ids, case.id)
    erased.remember(db, vault, school, diplomas, student)
    blanked = _blank_log(db, student, None if whole else ids)
    mentions.blank_reasons()
    mentions.clear_drafts(vault)
    _blank_diplomas(db, school.id, diplomas)
    if whole:
        _delete_student(db, student)
        _forget_addresses(db, school.id, mentions.emails)
    else:
        student.set_number("")
        holders.rename_after_newest(db, student)

    stamping.request(db, school, [mark(vault, diploma_id) for diploma_id in ids])
    why = why or ("at the student's request" if asked else "by the school's decision")
    log.write(db, school.id, "erasure", by, why, case=case.id, blanked=blanked)
    return case


def _close_cases(db: Session, school_id: int, theirs: Sequence[Case]) -> tuple[Case, bool]:
    """Close their requests. Returns the one for this erasure, and whether they opened it."""
    asked = [case for case in theirs if case.right is Right.ERASURE and case.outcome is None]
    erasure = asked[-1] if asked else cases.new_case(school_id, Right.ERASURE)
    for case in (*theirs, erasure):
        case.student, case.message, case.answer = None, "", ""
        case.outcome, case.closed_at = case.outcome or Outcome.DONE, case.closed_at or now()
    erasure.scrub_due = True
    db.add(erasure)
    db.flush()
    return erasure, bool(asked)


def _blank_log(db: Session, student: Student, only_about: Collection[str] | None) -> list[int]:
    blanked = []
    for entry in db.scalars(select(LogEntry).filter_by(student_id=student.id)).all():
        if only_about is None or json.loads(entry.details or "{}")["diploma"] in only_about:
            entry.student_id = entry.salt = entry.details = None
            blanked.append(entry.number)
    return sorted(blanked)


def _blank_diplomas(db: Session, school_id: int, diplomas: Sequence[Diploma]) -> None:
    ids, award_ids = [one.id for one in diplomas], [one.award_id for one in diplomas]
    for diploma in diplomas:
        own = delete(SearchTerm).filter_by(school_id=school_id, rank=diploma.rank)
        rows_changed(db, own.where(SearchTerm.term.in_(search.terms(diploma))))
    rows_changed(db, delete(Share).where(Share.diploma_id.in_(ids)))
    rows_changed(db, delete(Mail).where(Mail.about.in_(ids)))
    rows_changed(db, delete(StoredFile).where(StoredFile.diploma_id.in_(ids)))
    rows_changed(db, update(Diploma).where(Diploma.id.in_(ids)).values(BLANK))
    rows_changed(db, update(Award).where(Award.id.in_(award_ids)).values(student_id=None))


def _delete_student(db: Session, student: Student) -> None:
    for model in (Share, Enquiry, StoredOperation):
        rows_changed(db, delete(model).filter_by(student_id=student.id))
    rows_changed(db, delete(Mail).where(Mail.about.contains(student.id)))
    rows_changed(db, delete(Link).where(Link.detail.contains(student.id)))
    db.delete(student)
    db.flush()


def _forget_addresses(db: Session, school_id: int, emails: Collection[str]) -> None:
    """Delete the addresses' mail and, unless another school has them, links and sessions."""
    for email in emails:
        rows_changed(db, delete(Mail).filter_by(address=email, school_id=school_id))
        # A student may have tried sharing with themselves.
        rows_changed(db, delete(Notice).filter_by(recipient_email=email, school_id=school_id))
        if db.scalar(select(Address.email).filter_by(email=email).limit(1)) is None:
            rows_changed(db, delete(Mail).filter_by(address=email, school_id=None))
            rows_changed(db, delete(Link).filter_by(address=email, school_id=None))
            rows_changed(db, delete(Visit).filter_by(address=email))
