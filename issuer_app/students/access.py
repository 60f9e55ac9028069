"""Which students an address opens, and what they may do with their own addresses."""

from collections import Counter
from collections.abc import Collection, Sequence

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from diploma_format.translation import N_, _
from issuer_app.accounts import links
from issuer_app.accounts.models import Link, Purpose
from issuer_app.audit import log
from issuer_app.core.addresses import checked_address
from issuer_app.core.errors import Refusal
from issuer_app.mail import queue as mail
from issuer_app.mail.models import Kind
from issuer_app.students import addresses, records
from issuer_app.students.identity import name_key
from issuer_app.students.models import Address, Status, Student

BY_SCHOOL = N_("your school’s account")
"""Stands for the address in a session that a school's own sign-in began."""

_HOLDERS = (
    select(Student)
    .filter_by(graduated=True)
    .join(Address)
    .where(Address.email == bindparam("email"), Address.status == Status.OPEN)
    .order_by(Student.school_id, Student.name, Student.id)
)


def holders(db: Session, email: str) -> Sequence[Student]:
    """The graduates, at any school, whom this address reaches now."""
    return db.scalars(_HOLDERS, {"email": email}).all()


def people_at(db: Session, email: str) -> list[list[Student]]:
    """The holders of an address, grouped by person. A sign-in opens one group.

    Records at different schools are one person's, unless a school has two students at this
    address. Then only the name can say which belong together.
    """
    everyone = holders(db, email)
    per_school = Counter(one.school_id for one in everyone)
    alone = [one for one in everyone if per_school[one.school_id] == 1]
    people = [
        [one, *(other for other in alone if name_key(other.name) == name_key(one.name))]
        for one in everyone
        if one not in alone
    ]
    rest = [one for one in alone if not any(one in person for person in people)]
    return people + [rest] * bool(rest)


def opened(db: Session, email: str, student_ids: Collection[str]) -> list[Student]:
    """Those of a session's records that its address still reaches."""
    if email == BY_SCHOOL:
        found = (db.get(Student, one) for one in student_ids)
        return [one for one in found if one and is_open_to_school(one)]
    return [one for one in holders(db, email) if one.id in student_ids]


def is_open_to_school(student: Student) -> bool:
    """Whether their school's sign-in opens the record. Closing the school's address ends that."""
    return student.graduated and not student.is_private_only


def may_manage_addresses(student: Student, signed_in_as: str) -> bool:
    """Whether this session may change addresses. Once there is a private one, only it may."""
    return not student.private_emails or signed_in_as in student.private_emails


def offer_private(db: Session, students: Sequence[Student], signed_in_as: str, email: str) -> None:
    """Mail a link that adds `email` to these records, and to none that are made later."""
    email = checked_address(email)
    allowed = [one for one in students if may_manage_addresses(one, signed_in_as)]
    if not allowed:
        raise Refusal(_("Sign in with your private address to add another."))
    if all(addresses.is_open(one, email) for one in allowed):
        raise Refusal(_("That address opens your diplomas already."))
    mail.post(db, Kind.PRIVATE_ADDRESS, email, about=" ".join(map(_reference, allowed)))


def confirm_private(db: Session, link: Link) -> list[Student]:
    """Add the link's address to the records that it names, and return them."""
    references = link.detail.split()
    named = (db.get(Student, one.partition("/")[0]) for one in references)
    current = (records.locked(db, one) for one in named if one)
    students = [one for one in current if _reference(one) in references]
    if not students:
        raise links.LinkExpired(Purpose.PRIVATE_ADDRESS)
    for student in students:
        addresses.add_private(db, student, link.address)
    links.use(db, link)
    return students


def set_private_only(db: Session, student: Student, signed_in_as: str, wanted: bool) -> None:
    _require_private(student, signed_in_as)
    addresses.set_closed(db, student, wanted)


def remove_private(db: Session, student: Student, signed_in_as: str, email: str) -> None:
    _require_private(student, signed_in_as)
    if email == signed_in_as or email not in student.private_emails:
        raise Refusal(
            _("You can remove only a private address other than the one that you use now.")
        )
    addresses.remove(db, student, email, log.THE_STUDENT)


def _require_private(student: Student, signed_in_as: str) -> None:
    if signed_in_as not in student.private_emails:
        raise Refusal(_("Sign in with your private address first, to be sure that it works."))


def _reference(student: Student) -> str:
    """A name for the record that lapses when its address turns out to have been wrong."""
    return f"{student.id}/{student.reset_id}".rstrip("/")
