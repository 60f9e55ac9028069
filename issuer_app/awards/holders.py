"""Which diplomas an address reaches."""

from collections.abc import Sequence

from sqlalchemy import ColumnElement, insert, literal, select
from sqlalchemy.orm import Session

from issuer_app.accounts import links
from issuer_app.accounts.models import Link, Purpose
from issuer_app.awards.models import Diploma, State
from issuer_app.core.addresses import checked_address
from issuer_app.core.database import insert_if_absent
from issuer_app.core.errors import NotFound, Refusal
from issuer_app.mail import queue as mail
from issuer_app.mail.models import Kind, Mail
from issuer_app.students.models import Student


def reached_by(db: Session, address: str) -> list[Student]:
    """One for each school and roster address that has a confirmed diploma or a record."""
    released = select(Diploma.school_id).where(Diploma.state != State.PENDING).distinct()
    for school_id in db.scalars(released.filter_by(email=address)).all():
        record_of(db, school_id, address)
    by_school_address = (Student.email == address) & ~Student.private_only
    query = select(Student).where(by_school_address | (Student.private_email == address))
    return list(db.scalars(query.order_by(Student.school_id, Student.email)))


def is_known(db: Session, address: str) -> bool:
    return bool(reached_by(db, address))


def find(db: Session, school_id: int, email: str) -> Student | None:
    return db.scalar(select(Student).filter_by(school_id=school_id, email=email))


def record_of(db: Session, school_id: int, email: str) -> Student:
    if student := find(db, school_id, email):
        return student
    insert_if_absent(db, Student, school_id=school_id, email=email)
    return db.scalars(select(Student).filter_by(school_id=school_id, email=email)).one()


def own_record(db: Session, address: str, student_id: str) -> Student:
    for student in reached_by(db, address):
        if student.id == student_id:
            return student
    raise NotFound("You have no such record.")


def diplomas_of(db: Session, student: Student) -> Sequence[Diploma]:
    """Never one that is not confirmed."""
    query = select(Diploma).filter_by(school_id=student.school_id, email=student.email)
    return db.scalars(query.where(Diploma.state != State.PENDING).order_by(Diploma.rank)).all()


def own_diploma(db: Session, address: str, diploma_id: str) -> tuple[Student, Diploma]:
    for student in reached_by(db, address):
        for diploma in diplomas_of(db, student):
            if diploma.id == diploma_id:
                return student, diploma
    raise NotFound("You have no such diploma.")


def mailing_address(db: Session, diploma: Diploma) -> str:
    student = find(db, diploma.school_id, diploma.email)
    return (student and student.private_email) or diploma.email


def offer_private_address(db: Session, address: str, private: str) -> None:
    """The link names the records themselves, so it cannot reach any that are made later."""
    ids = " ".join(student.id for student in reached_by(db, address))
    mail.post(db, Kind.PRIVATE_ADDRESS, checked_address(private), about=ids)


def confirm_private_address(db: Session, link: Link) -> None:
    students = db.scalars(select(Student).where(Student.id.in_(link.detail.split()))).all()
    if not students:
        raise links.LinkExpired(Purpose.PRIVATE_ADDRESS)
    links.use(db, link)
    for student in students:
        student.private_email = link.address


def set_private_only(student: Student, address: str, wanted: bool) -> None:
    if student.private_email != address:
        raise Refusal("Sign in with your private address first, to be sure that it works.")
    student.private_only = wanted


def post_to_holders(db: Session, kind: Kind, *which: ColumnElement[bool]) -> None:
    """One mail about each of these diplomas."""
    constants = literal(kind, Mail.kind.type), literal(True)
    rows = select(Diploma.email, Diploma.school_id, Diploma.id, *constants).where(*which)
    db.execute(insert(Mail).from_select(["address", "school_id", "about", "kind", "bulk"], rows))
