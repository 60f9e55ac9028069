"""The school's queue of students' requests."""

import hmac
from calendar import monthrange
from collections.abc import Sequence
from datetime import date

from sqlalchemy import select
from sqlalchemy.orm import Session

from diploma_format.record import new_id
from diploma_format.translation import N_, _
from issuer_app.accounts import services as accounts
from issuer_app.audit import log
from issuer_app.core.database import now
from issuer_app.core.errors import NotFound, Refusal
from issuer_app.core.tokens import hashed
from issuer_app.core.vault import Vault
from issuer_app.mail import queue as mail
from issuer_app.mail.models import Kind
from issuer_app.schools.models import School
from issuer_app.students import records
from issuer_app.students.models import Case, Outcome, Right, Student

NAMES = {
    Right.CORRECTION: N_("correction"),
    Right.RESTRICTION: N_("restriction"),
    Right.ERASURE: N_("erasure"),
    Right.MESSAGE: N_("message"),
}


def months_after(day: date, months: int) -> date:
    """The same day of that month, or its last if it has none."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def new_case(school_id: int, right: Right, message: str = "") -> Case:
    due_on = months_after(now().date(), 1)
    return Case(id=new_id(), school_id=school_id, right=right, message=message, due_on=due_on)


def open_case(db: Session, student: Student, right: Right, message: str) -> Case:
    """Put a request in the school's queue. A restriction holds from now, before any answer."""
    case = new_case(student.school_id, right, message)
    case.student = student
    student.restricted = student.restricted or right is Right.RESTRICTION
    db.add(case)
    accounts.post_to_approvers(db, student.school, Kind.CASE_OPENED, case.id)
    _tell(db, student, case)
    records.log_deed(db, student, "request", log.THE_STUDENT, f"to open a case: {right}")
    return case


def close(db: Session, case: Case, outcome: Outcome, answer: str, by: str) -> None:
    """Answer or refuse. An erasure is done by erasing, which closes its case."""
    if case.outcome or case.student is None:
        raise Refusal("This request has been answered already.")
    if not answer.strip() and (outcome is Outcome.REFUSED or case.right is Right.MESSAGE):
        raise Refusal("Write the student an answer, or your reason for refusing.")
    case.outcome, case.answer, case.closed_at = outcome, answer.strip(), now()
    if case.right is Right.RESTRICTION and outcome is Outcome.REFUSED:
        case.student.restricted = False
    _tell(db, case.student, case)
    records.log_deed(db, case.student, "request", by, f"to close a case: {case.right}, {outcome}")


def lift_restriction(db: Session, student: Student) -> None:
    student.restricted = False
    records.log_deed(db, student, "request", log.THE_STUDENT, N_("to lift the restriction"))


def of_school(db: Session, school: School, *, closed: bool = False) -> Sequence[Case]:
    """The school's open requests by their deadline, or the last closed ones."""
    query = select(Case).filter_by(school_id=school.id)
    if closed:
        query = query.where(Case.outcome.is_not(None)).order_by(Case.closed_at.desc()).limit(50)
    return db.scalars(
        query if closed else query.filter_by(outcome=None).order_by(Case.due_on)
    ).all()


def of_student(db: Session, student: Student) -> Sequence[Case]:
    query = select(Case).filter_by(student_id=student.id).order_by(Case.opened_at.desc())
    return db.scalars(query).all()


def get(db: Session, school: School, case_id: str) -> Case:
    case = db.get(Case, case_id)
    if case is None or case.school_id != school.id:
        raise NotFound(_("There is no such request."))
    return case


def progress_path(vault: Vault, case: Case) -> str:
    """The path of the request's progress page, which still works after an erasure."""
    proof = hmac.new(vault.lasting("cases"), case.id.encode(errors="replace"), "sha256")
    return f"/progress/#{case.id}.{proof.hexdigest()[:32]}"


def by_token(db: Session, vault: Vault, token: str) -> Case:
    case = db.get(Case, token.partition(".")[0])
    right = progress_path(vault, case).rpartition("#")[2] if case else ""
    if case is None or not hmac.compare_digest(hashed(right), hashed(token)):
        raise NotFound(_("This link is not valid."))
    return case


def _tell(db: Session, student: Student, case: Case) -> None:
    if address := student.mailing_address:
        mail.post(db, Kind.CASE_NEWS, address, case.school_id, case.id)
