"""Which diplomas an address reaches."""

from collections.abc import Sequence

from sqlalchemy import ColumnElement, insert, literal, select
from sqlalchemy.exc import IntegrityError

from issuer_app.accounts import links
from issuer_app.accounts.models import Link, Purpose
from issuer_app.awards.models import Diploma, State
from issuer_app.core.addresses import checked_address
from issuer_app.core.errors import NotFound, Refusal
from issuer_app.installation.site import Site
from issuer_app.mail import queue as mail
from issuer_app.mail.models import Kind, Mail
from issuer_app.students.models import Student


def reached_by(site: Site, address: str) -> list[Student]:
    """One for each school and roster address that has a confirmed diploma or a record."""
    released = select(Diploma.school_id).where(Diploma.state != State.PENDING).distinct()
    for school_id in site.db.scalars(released.filter_by(email=address)).all():
        record_of(site, school_id, address)
    by_school_address = (Student.email == address) & ~Student.private_only
    query = select(Student).where(by_school_address | (Student.private_email == address))
    return list(site.db.scalars(query.order_by(Student.school_id, Student.email)))


def is_known(site: Site, address: str) -> bool:
    return bool(reached_by(site, address))


def find(site: Site, school_id: int, email: str) -> Student | None:
    return site.db.scalar(select(Student).filter_by(school_id=school_id, email=email))


def record_of(site: Site, school_id: int, email: str) -> Student:
    if student := find(site, school_id, email):
        return student
    site.db.add(Student(school_id=school_id, email=email))
    try:
        site.db.commit()
    except IntegrityError:
        site.db.rollback()  # Another request made it first.
    return site.db.scalars(select(Student).filter_by(school_id=school_id, email=email)).one()


def own_record(site: Site, address: str, student_id: str) -> Student:
    for student in reached_by(site, address):
        if student.id == student_id:
            return student
    raise NotFound("You have no such record.")


def diplomas_of(site: Site, student: Student) -> Sequence[Diploma]:
    """Never one that is not confirmed."""
    query = select(Diploma).filter_by(school_id=student.school_id, email=student.email)
    return site.db.scalars(query.where(Diploma.state != State.PENDING).order_by(Diploma.rank)).all()


def own_diploma(site: Site, address: str, diploma_id: str) -> tuple[Student, Diploma]:
    for student in reached_by(site, address):
        for diploma in diplomas_of(site, student):
            if diploma.id == diploma_id:
                return student, diploma
    raise NotFound("You have no such diploma.")


def mailing_address(site: Site, diploma: Diploma) -> str:
    student = find(site, diploma.school_id, diploma.email)
    return (student and student.private_email) or diploma.email


def offer_private_address(site: Site, address: str, private: str) -> None:
    """The link names the records themselves, so it cannot reach any that are made later."""
    ids = " ".join(student.id for student in reached_by(site, address))
    mail.post(site, Kind.PRIVATE_ADDRESS, checked_address(private), about=ids)
    site.db.commit()


def confirm_private_address(site: Site, link: Link) -> None:
    students = site.db.scalars(select(Student).where(Student.id.in_(link.detail.split()))).all()
    if not students:
        raise links.LinkExpired(Purpose.PRIVATE_ADDRESS)
    links.use(site, link)
    for student in students:
        student.private_email = link.address
    site.db.commit()


def set_private_only(site: Site, student: Student, address: str, wanted: bool) -> None:
    if student.private_email != address:
        raise Refusal("Sign in with your private address first, to be sure that it works.")
    student.private_only = wanted
    site.db.commit()


def post_to_holders(site: Site, kind: Kind, *which: ColumnElement[bool]) -> None:
    """One mail about each of these diplomas."""
    constants = literal(kind, Mail.kind.type), literal(True)
    rows = select(Diploma.email, Diploma.school_id, Diploma.id, *constants).where(*which)
    site.db.execute(
        insert(Mail).from_select(["address", "school_id", "about", "kind", "bulk"], rows)
    )
