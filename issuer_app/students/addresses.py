"""Changing a student's addresses. Each change is logged, and mailed to the earlier addresses."""

from enum import StrEnum

from sqlalchemy.orm import Session

from diploma_format.record import new_id
from issuer_app.audit import log
from issuer_app.core.errors import NotFound, Refusal
from issuer_app.mail import queue as mail
from issuer_app.mail.models import Kind
from issuer_app.students import records
from issuer_app.students.models import Address, Status, Student


class News(StrEnum):
    """What a mail about a change of address says."""

    ADDED = "added"
    ENDED = "ended"
    PASSED_ON = "passed on"


def add(db: Session, student: Student, email: str, by: str) -> None:
    """Give the student a further address, and send their link to it."""
    held = _find(student, email)
    if held and held.status is Status.OPEN:
        raise Refusal(f"{student.name} has the address {email} already.")
    tell_of_new_address(db, student)
    _open(student, email, private=False)
    take_from_graduates(db, student.school_id, student.id, email, by)
    records.log_deed(db, student, "address", by, f"to add the address {email}")
    send_link(db, student, email)


def change(db: Session, student: Student, old: str, new: str, by: str, *, mistaken: bool) -> None:
    """Replace an address, and send the student's link to the new one.

    A `mistaken` address may have been someone else's. So the private addresses, passkey and
    shares that were set up while it worked end with it.
    """
    replaced = current(student, old)
    if new == old:
        raise Refusal("That is the same address.")
    ending = [one for one in student.current_addresses if mistaken and one.private]
    for address in {replaced, *ending}:
        if address.email != new:
            _end(db, student, address)
    if mistaken:
        student.reset_id = new_id()
    _open(student, new, private=False).position = replaced.position
    student.addresses.sort(key=lambda one: one.position)
    take_from_graduates(db, student.school_id, student.id, new, by)
    records.log_deed(db, student, "address", by, f"to change the address {old} to {new}")
    send_link(db, student, new)


def remove(db: Session, student: Student, email: str, by: str) -> None:
    records.log_deed(db, student, "address", by, f"to remove the address {email}")
    _end(db, student, current(student, email))


def add_private(db: Session, student: Student, email: str) -> None:
    """Add an address that the student has confirmed as their own."""
    held = _find(student, email)
    if held is None or held.status is not Status.OPEN:
        tell_of_new_address(db, student)
        _open(student, email, private=True)
        records.log_deed(db, student, "address", log.THE_STUDENT, f"to add the address {email}")


def set_closed(db: Session, student: Student, closed: bool) -> None:
    """Stop the school's addresses from signing in, or let them again, at the student's wish."""
    for address in student.current_addresses:
        if address.private or (address.status is Status.CLOSED) == closed:
            continue
        if not closed and _others_with(db, student.school_id, student.id, address.email):
            raise Refusal(f"{address.email} is another student’s address now.")
        address.status = Status.CLOSED if closed else Status.OPEN
        why = f"to {'close' if closed else 'open'} the address {address.email}"
        records.log_deed(db, student, "address", log.THE_STUDENT, why)
        if closed:
            _tell(db, student, address.email, News.ENDED)


def take_from_graduates(db: Session, school_id: int, new_holder: str, email: str, by: str) -> None:
    """Close a school's address for its earlier holders who have a private one to go on with.

    Schools pass addresses on to new students. A holder with no other address keeps it, since
    it may be a family's.
    """
    for other in _others_with(db, school_id, new_holder, email):
        address = current(other, email)
        if other.private_emails and not address.private:
            address.status = Status.CLOSED
            why = f"to close the address {email}, which another student now has"
            records.log_deed(db, other, "address", by, why)
            _tell(db, other, other.private_emails[-1], News.PASSED_ON)


def send_link(db: Session, student: Student, email: str) -> None:
    if student.graduated:
        mail.post(db, Kind.STUDENT_ACCESS, email, student.school_id, student.id)


def tell_of_new_address(db: Session, student: Student) -> None:
    """Warn the addresses that work so far that another is about to."""
    for address in student.addresses:
        if address.status is Status.OPEN:
            _tell(db, student, address.email, News.ADDED)


def is_open(student: Student, email: str) -> bool:
    address = _find(student, email)
    return address is not None and address.status is Status.OPEN


def _others_with(db: Session, school_id: int, student_id: str, email: str) -> list[Student]:
    holders = records.with_address(db, school_id, email)
    return [one for one in holders if one.id != student_id and is_open(one, email)]


def _find(student: Student, email: str) -> Address | None:
    return next((one for one in student.addresses if one.email == email), None)


def current(student: Student, email: str) -> Address:
    address = _find(student, email)
    if address is None or address.status is Status.FORMER:
        raise NotFound(f"{email} is not an address of {student.name}. It may have been changed.")
    return address


def _open(student: Student, email: str, *, private: bool) -> Address:
    position = max((one.position for one in student.addresses), default=-1) + 1
    address = _find(student, email)
    if address is None:
        student.addresses.append(address := Address(email=email, school_id=student.school_id))
    address.status, address.private, address.position = Status.OPEN, private, position
    student.addresses.sort(key=lambda one: one.position)
    return address


def _end(db: Session, student: Student, address: Address) -> None:
    if address.status is Status.OPEN:
        _tell(db, student, address.email, News.ENDED)
    address.status = Status.FORMER


def _tell(db: Session, student: Student, email: str, news: News) -> None:
    if student.graduated:
        mail.post(db, Kind.ADDRESS_NEWS, email, student.school_id, news)
