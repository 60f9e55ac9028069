"""Merging two records of one person, and splitting one record of two. No diploma changes."""

import json
from collections.abc import Collection, Mapping
from enum import StrEnum

from sqlalchemy import delete, func, select, update
from sqlalchemy.orm import Session

from diploma_format.record import new_id
from issuer_app.accounts.models import Link
from issuer_app.audit.models import LogEntry
from issuer_app.awards import doubts, holders, parts, queries
from issuer_app.awards.models import Award, Diploma, ErasureMark, State
from issuer_app.core.database import rows_changed
from issuer_app.core.errors import Refusal
from issuer_app.mail.models import Mail
from issuer_app.rosters.rows import number_in
from issuer_app.sharing.models import Enquiry, Share, StoredOperation
from issuer_app.students import addresses, records
from issuer_app.students.identity import AwardKey, award_key
from issuer_app.students.models import Address, Case, Status, Student

_REACH = [Status.FORMER, Status.CLOSED, Status.OPEN]


class Whose(StrEnum):
    """Who gets an address when a record is split."""

    FIRST = "first"
    SECOND = "second"
    BOTH = "both"


def merge(db: Session, kept: Student, other: Student, by: str) -> None:
    """Move everything of `other` to `kept`, and delete `other`.

    A student has one chain of consent. If both records have one, that of `other` stops counting.
    """
    other_id = other.id
    kept = records.locked(db, kept)
    other = records.get(db, kept.school_id, other_id)
    if other is kept:
        raise Refusal("Choose two different records.")
    why = f"to merge the record of {other.label} into that of {kept.label}"
    _merge_addresses(db, kept, other)
    _merge_consents(db, kept, other)
    revived = _merge_awards(db, kept, other)
    for model in (Award, Case, Share, Enquiry, LogEntry):
        rows_changed(db, update(model).filter_by(student_id=other.id).values(student_id=kept.id))
    rows_changed(db, update(Mail).filter_by(about=other.id).values(about=kept.id))
    rows_changed(db, update(Link).filter_by(detail=other.id).values(detail=kept.id))
    parts.link(db, kept.id)
    kept.set_number(kept.number or other.number)
    kept.graduated, kept.restricted = (
        kept.graduated or other.graduated,
        kept.restricted or other.restricted,
    )
    kept.doubt = doubts.TWO_VALID if doubts.twins(db, kept) else None
    if revived:
        kept.doubt = doubts.REVOKED_BEFORE
    db.delete(other)
    records.log_deed(db, kept, "merge", by, why)


def split(
    db: Session, student: Student, award_ids: Collection[str], whose: Mapping[str, Whose], by: str
) -> Student:
    """Give these awards a record of their own, and return it.

    Consents and requests stay with the first record. Shares of the awards that move stop working.
    """
    student = records.locked(db, student)
    held = set(db.scalars(select(Award.id).filter_by(student_id=student.id)))
    whole = {
        one.award_id: one.part_of or one.award_id for one in db.scalars(queries.held_by(student.id))
    }
    award_ids = [
        one for one in held if whole.get(one, one) in award_ids
    ]  # A part goes with its award.
    if not award_ids or not held > set(award_ids):
        raise Refusal(
            "Tick the awards of the second person, and leave at least one with the first."
        )
    second = Student(
        id=new_id(), school_id=student.school_id, name=student.name, restricted=student.restricted
    )
    db.add(second)
    rows_changed(db, update(Award).where(Award.id.in_(award_ids)).values(student_id=second.id))
    moved = set(db.scalars(select(Diploma.id).where(Diploma.award_id.in_(award_ids))))
    rows_changed(db, update(Share).where(Share.diploma_id.in_(moved)).values(student_id=second.id))
    for entry in db.scalars(select(LogEntry).filter_by(student_id=student.id)).all():
        if json.loads(entry.details or "{}").get("diploma") in moved:
            entry.student_id = second.id
    for one in (second, student):
        one.graduated, one.doubt = bool(queries.diplomas_of(db, one.id)), None
        holders.rename_after_newest(db, one)
    if student.number_key == second.number_key and not _has_number(db, student):
        student.set_number("")
    _split_addresses(db, student, second, whose)
    for one in (student, second):  # Neither entry names the other person.
        records.log_deed(db, one, "split", by, "to separate the records of two people")
    return second


def _merge_addresses(db: Session, kept: Student, other: Student) -> None:
    for one, gaining in ((kept, other), (other, kept)):
        if any(
            a.status is Status.OPEN and not addresses.is_open(one, a.email)
            for a in gaining.addresses
        ):
            addresses.tell_of_new_address(db, one)
    held = {one.email: one for one in kept.addresses}
    start = max((one.position for one in kept.addresses), default=-1) + 1
    for position, address in enumerate(other.addresses, start):
        if twin := held.get(address.email):
            # A closed address may be someone else's by now, so it stays closed.
            statuses = (twin.status, address.status)
            twin.status = (
                Status.CLOSED if Status.CLOSED in statuses else max(statuses, key=_REACH.index)
            )
        else:
            kept.addresses.append(_copy(address, position))


def _merge_awards(db: Session, kept: Student, other: Student) -> bool:
    """Join the versions of an award that both records hold, unless each has a valid one.

    Returns whether an award that one record has as revoked is valid in the other.
    """
    revived = False
    ours, theirs = (queries.by_award(db.scalars(queries.held_by(one.id))) for one in (kept, other))
    for versions in theirs:
        for own in ours:
            if _keys(own) & _keys(versions) and not (_is_live(own) and _is_live(versions)):
                ended, live = sorted((own, versions), key=_is_live)
                revived |= _is_live(live) and not _is_live(ended)
                _join(db, ended[0].award_id, live[0].award_id)
                ours.remove(own)
                kept.school.reconciled_head = None  # It works out which replaced which.
                break
    return revived


def _join(db: Session, award_id: str, into: str) -> None:
    rows_changed(db, update(Diploma).filter_by(award_id=award_id).values(award_id=into))
    rows_changed(db, update(Diploma).filter_by(part_of=award_id).values(part_of=into))
    rows_changed(db, delete(ErasureMark).filter_by(award_id=award_id))
    rows_changed(db, delete(Award).filter_by(id=award_id))


def _keys(versions: list[Diploma]) -> set[AwardKey]:
    return {award_key(one.qualification, one.awarded_on) for one in versions}


def _is_live(versions: list[Diploma]) -> bool:
    return any(one.state in (State.PENDING, State.ISSUED) for one in versions)


def _merge_consents(db: Session, kept: Student, other: Student) -> None:
    operations = select(func.count()).select_from(StoredOperation)
    has_own = db.scalar(operations.filter_by(student_id=kept.id, reset_id=kept.reset_id))
    theirs = update(StoredOperation).filter_by(student_id=other.id)
    for reset_id in set(
        db.scalars(select(StoredOperation.reset_id).filter_by(student_id=other.id))
    ):
        counts = reset_id == other.reset_id and not has_own
        moved = {"student_id": kept.id, "reset_id": kept.reset_id if counts else new_id()}
        rows_changed(db, theirs.filter_by(reset_id=reset_id).values(moved))


def _split_addresses(
    db: Session, first: Student, second: Student, whose: Mapping[str, Whose]
) -> None:
    for address in first.current_addresses:
        choice = whose.get(address.email, Whose.FIRST)
        if choice is not Whose.FIRST:
            second.addresses.append(_copy(address, address.position))
            if address.status is Status.OPEN:
                addresses.send_link(db, second, address.email)
        if choice is Whose.SECOND:
            first.addresses.remove(address)


def _has_number(db: Session, student: Student) -> bool:
    return any(number_in(one.fields) for one in db.scalars(queries.held_by(student.id)))


def _copy(address: Address, position: int) -> Address:
    same = {name: getattr(address, name) for name in ("email", "school_id", "private", "status")}
    return Address(position=position, **same)
