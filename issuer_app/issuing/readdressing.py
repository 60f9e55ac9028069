"""What the rows of a roster mean for the addresses of students who are known already."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from issuer_app.issuing.known import Known, Person
from issuer_app.issuing.matches import Match
from issuer_app.issuing.orders import Answer, Order, Outcome
from issuer_app.issuing.recognising import describe
from issuer_app.students.models import Status


class AddressChange(NamedTuple):
    student_id: str
    old: str
    """Empty if the address is only added."""
    new: str
    mistaken: bool


def changes(known: Known, matches: Sequence[Match], order: Order) -> list[AddressChange]:
    """The changes to make. Each is noted on its row. An empty cell never removes an address."""
    rows_of: dict[Person, list[Match]] = defaultdict(list)
    for match in matches:
        if match.person and match.takes_address and match.row.email:
            rows_of[match.person].append(match)
    found = [one for person, rows in rows_of.items() for one in _of_student(person, rows, order)]
    taken = {(one.student_id, one.new) for one in found}
    given_up = {(one.student_id, one.old) for one in found}
    for person, rows in rows_of.items():
        for match in rows:
            if person.id is None or (person.id, match.row.email) in taken:
                _note_other_holders(known, person, match, given_up)
    return found


def _of_student(person: Person, rows: Sequence[Match], order: Order) -> Iterator[AddressChange]:
    if person.id is None:
        return
    listed = {match.row.email: match for match in rows}
    replaceable = "" if person.email in listed else person.email
    for email, match in listed.items():
        status = person.addresses.get(email)
        # Moving to the student's own private address still ends the one that it replaces.
        if status is Status.CLOSED or (
            status is Status.OPEN and not _moves(person, match, replaceable)
        ):
            continue
        if status is Status.FORMER and not order.replaces:
            match.add_note(f"{email} is a former address of this student.")
            match.offer({Answer.USE_ADDRESS: "Use this address again."})
            if order.answers.get(match.row.line) is not Answer.USE_ADDRESS:
                match.add_note("It is not used.")
                continue
        mistaken = (
            bool(replaceable) and match.outcome is not Outcome.NEW and status is not Status.OPEN
        )
        match.add_note(_wording(person, replaceable, email, mistaken))
        if match.outcome is Outcome.UNCHANGED:
            match.outcome = Outcome.ADDRESS_CHANGED
        yield AddressChange(person.id, replaceable, email, mistaken)
        replaceable = ""


def _moves(person: Person, match: Match, replaceable: str) -> bool:
    return bool(replaceable) and match.row.email in person.private


def _wording(person: Person, old: str, new: str, mistaken: bool) -> str:
    if not old:
        return f"The address {new} is added."
    ending = " The private address that was added through it ends too."
    return f"The address changes from {old} to {new}." + ending * bool(mistaken and person.private)


def _note_other_holders(
    known: Known, person: Person, match: Match, given_up: set[tuple[str, str]]
) -> None:
    email = match.row.email
    others = (
        one
        for one in known.by_address.get(email, [])
        if one is not person and one.addresses.get(email, Status.OPEN) is Status.OPEN
        if (one.id, email) not in given_up
    )
    for other in islice(others, 3):
        if other.private and email not in other.private:
            match.add_note(f"{describe(other)} loses {email}, and keeps their private address.")
        else:
            match.add_note(
                f"{describe(other)} has {email} too. Its reader can open either’s diplomas."
            )
