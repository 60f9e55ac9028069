"""Finding students, and logging what is done with their data."""

from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from issuer_app.audit import log
from issuer_app.core.errors import NotFound
from issuer_app.schools import locking
from issuer_app.students import identity
from issuer_app.students.models import Address, Status, Student


def get(db: Session, school_id: int, student_id: str) -> Student:
    student = db.get(Student, student_id)
    if student is None or student.school_id != school_id:
        raise NotFound("There is no such student. The record may have been merged or erased.")
    return student


def locked(db: Session, student: Student) -> Student:
    """The student as they are now, which nobody else can change in this transaction."""
    school_id, student_id = student.school_id, student.id
    locking.lock(db, school_id)
    return get(db, school_id, student_id)


def with_number(db: Session, school_id: int, number: str) -> list[Student]:
    """The students with exactly this number, or else with it but for leading zeros."""
    if not (key := identity.number_key(number)):
        return []
    found = db.scalars(select(Student).filter_by(school_id=school_id, number_key=key)).all()
    return [one for one in found if identity.same_number(one.number, number)] or list(found)


def with_address(db: Session, school_id: int, email: str, *, former: bool = False) -> list[Student]:
    """The students who have this address now or, with `former`, who had it once."""
    wanted = Address.status == Status.FORMER if former else Address.status != Status.FORMER
    query = (
        select(Student)
        .filter_by(school_id=school_id)
        .join(Address)
        .where(Address.email == email, wanted)
    )
    return list(db.scalars(query.order_by(Student.name, Student.number)))


def in_doubt(db: Session, school_id: int, limit: int | None = None) -> Sequence[Student]:
    """The records that staff are asked to look at."""
    query = select(Student).filter_by(school_id=school_id).where(Student.doubt.is_not(None))
    return db.scalars(query.order_by(Student.doubt, Student.name).limit(limit)).all()


def about(student: Student, diploma_id: str | None = None) -> log.About:
    return log.About(student.id, student.email, diploma_id)


def log_deed(db: Session, student: Student, action: str, who: str, why: str) -> None:
    log.write(db, student.school_id, action, who, why, [about(student)])


def log_look(db: Session, student: Student, who: str, why: str) -> None:
    """Log a look. One that began before an erasure fails, and writes no address back."""
    student = locked(db, student)
    log.access(db, student.school_id, who, why, about(student))
