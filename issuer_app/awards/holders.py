"""The students behind diplomas: finding them, logging about them, and writing to them."""

from collections.abc import Iterator

from sqlalchemy import ColumnElement, insert, literal, select
from sqlalchemy.orm import Session

from issuer_app.audit import log
from issuer_app.awards import queries
from issuer_app.awards.models import Award, Diploma
from issuer_app.core.errors import NotFound, Refusal
from issuer_app.mail.models import Kind, Mail
from issuer_app.rosters.rows import number_in
from issuer_app.schools import locking
from issuer_app.schools.models import School
from issuer_app.students import records
from issuer_app.students.models import Address, Status, Student

_REACHABLE = (
    select(Address.email)
    .join(Award, Award.student_id == Address.student_id)
    .where(Award.id == Diploma.award_id, Address.status == Status.OPEN)
    .exists()
)


def holder(db: Session, diploma: Diploma) -> Student:
    if diploma.student_id is None or diploma.erased:
        raise NotFound("This student has been erased.")
    return db.get_one(Student, diploma.student_id)


def named(db: Session, school: School, reference: str) -> Student:
    """The one student with this number, diploma id or record id."""
    wanted = queries.as_id(reference)
    diploma, student = db.get(Diploma, wanted), db.get(Student, wanted)
    if diploma and diploma.school_id == school.id:
        return holder(db, diploma)
    if student and student.school_id == school.id:
        return student
    found = records.with_number(db, school.id, reference)
    if not found:
        raise NotFound(f"{school.name} has no student number or diploma {reference!r}.")
    return only_one(db, found, f"the number {reference}")


def only_one(db: Session, students: list[Student], what: str) -> Student:
    """The one student, or a refusal that lists them all."""
    if len(students) == 1:
        return students[0]
    lines = []
    for student in students:
        newest = db.scalar(queries.held_by(student.id).limit(1))
        own = f"diploma {newest.id}" if newest else f"record {student.id}"
        lines.append(f"\n  {student.label}, {own}")
    raise Refusal(f"{len(students)} students have {what}:{''.join(lines)}")


def subjects(db: Session, *which: ColumnElement[bool]) -> Iterator[log.About]:
    """Whom log entries about these diplomas concern, as of now."""
    query = select(Diploma.student_id, Diploma.email, Diploma.id).where(*which)
    for row in db.execute(query.order_by(Diploma.rank).execution_options(yield_per=2000)):
        yield log.About(*row)


def log_look(db: Session, diploma: Diploma, who: str, why: str) -> None:
    """Log a look at a diploma. One that began before an erasure writes no address back."""
    locking.hold(db, diploma.school_id)
    for about in list(subjects(db, Diploma.id == diploma.id)):
        log.access(db, diploma.school_id, who, why, about)


def post_to_holders(
    db: Session, kind: Kind, *which: ColumnElement[bool], early: bool = False
) -> None:
    """Queue one mail about each of these diplomas. The letter finds the address when it is sent.

    Only with `early` does that include those that have a release time.
    """
    which = which if early else (*which, Diploma.release_at.is_(None))
    constants = literal(kind, Mail.kind.type), literal(True)
    rows = select(Diploma.email, Diploma.school_id, Diploma.id, *constants)
    rows = rows.where(*which, ~Diploma.erased, _REACHABLE).order_by(Diploma.rank)
    db.execute(insert(Mail).from_select(["address", "school_id", "about", "kind", "bulk"], rows))


def rename_after_newest(db: Session, student: Student) -> None:
    """Give the student the name on their newest diploma, and its number if it has one."""
    if newest := db.scalar(queries.held_by(student.id).limit(1)):
        student.name = newest.name
        student.set_number(number_in(newest.fields) or student.number)
