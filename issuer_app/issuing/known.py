"""The students and awards that a roster may be about, as plain objects in memory."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from hashlib import sha256
from json import dumps
from typing import NamedTuple, Self

from sqlalchemy import select
from sqlalchemy.orm import Session

from issuer_app.awards.models import Award, Cohort, Diploma, Origin, State
from issuer_app.core.streams import batches
from issuer_app.rosters.rows import NUMBER_KEYS, Row, number_in
from issuer_app.students.identity import AwardKey, award_key, likeness, name_key, number_key
from issuer_app.students.models import Address, Status, Student


class Version(NamedTuple):
    """A diploma in the records."""

    id: str
    name: str
    qualification: str
    awarded_on: date
    fields: Mapping[str, str]
    source_hash: bytes | None
    state: State
    replaces: str | None
    design_id: str | None
    erased: bool
    part_of: str | None
    release_at: datetime | None
    cohort_id: str
    cohort_size: int
    attested: bool
    origin: Origin

    def says(self, row: Row, source_hash: bytes | None, addresses: Iterable[str]) -> bool:
        """Whether issuing the row, with this PDF if any, would only repeat this diploma."""
        if self[1:4] != (row.name, row.qualification, row.awarded_on):
            return False
        if self.origin not in (Origin.HERE, Origin.COPIED):
            return self.fields.items() <= row.fields.items()  # Its file held only what is printed.
        if not _same_fields(self.fields, row.fields) or self.attested != (source_hash is not None):
            return False
        if source_hash is None or source_hash == self.source_hash:
            return True
        return any(self.source_hash == _release_1_hash(row, one, source_hash) for one in addresses)


@dataclass(eq=False, slots=True)
class KnownAward:
    """An award in the records, or one that an earlier row of the roster would make."""

    id: str | None
    holder: "Person"
    versions: list[Version] = field(default_factory=list)
    """Newest first."""
    keys: set[AwardKey] = field(default_factory=set)
    line: int | None = None
    """The row of the roster that has been matched to it."""

    def in_state(self, state: State) -> Version | None:
        return next((one for one in self.versions if one.state is state), None)

    @property
    def current(self) -> Version:
        """The diploma that stands or is about to, or else the newest."""
        return self.in_state(State.PENDING) or self.in_state(State.ISSUED) or self.versions[0]

    @property
    def is_revoked(self) -> bool:
        return bool(self.versions) and self.current.state in (State.REVOKING, State.REVOKED)


@dataclass(eq=False, slots=True)
class Person:
    """A student in the records, or one whom an earlier row of the roster would add."""

    id: str | None
    name: str
    number: str = ""
    names: set[str] = field(default_factory=set)
    """The keys of every name that they have had."""
    addresses: dict[str, Status] = field(default_factory=dict)
    seen_at: set[str] = field(default_factory=set)
    """Those addresses, and the ones on their rows of this roster."""
    email: str = ""
    """The school's address for them."""
    private: tuple[str, ...] = ()
    awards: list[KnownAward] = field(default_factory=list)
    listed_as: Row | None = None
    """The first row of the roster that has been matched to them."""
    stored_number: str | None = None
    """Their number in the records, or None if they are not there yet."""

    @property
    def is_new(self) -> bool:
        return self.stored_number is None

    def awards_like(self, row: Row) -> list[KnownAward]:
        """Their awards that have, or once had, the row's qualification and date."""
        key = award_key(row.qualification, row.awarded_on)
        return [award for award in self.awards if key in award.keys]


class Known:
    """People and awards by each thing that a row can be recognised by."""

    def __init__(self) -> None:
        self.by_number: dict[str, list[Person]] = defaultdict(list)
        self.by_address: dict[str, list[Person]] = defaultdict(list)
        self.by_name: dict[str, list[Person]] = defaultdict(list)
        self.by_likeness: dict[bytes, list[KnownAward]] = defaultdict(list)
        self.by_id: dict[str, KnownAward] = {}

    @classmethod
    def near(
        cls, db: Session, school_id: int, rows: Sequence[Row], student_ids: Iterable[str] = ()
    ) -> Self:
        """Everyone who shares a number or address with a row, or holds an award like it."""
        found, known = set(student_ids), cls()
        for batch in batches(rows):
            numbers = {number_key(row.number) for row in batch} - {""}
            alike = {likeness(row.name, row.qualification, row.awarded_on) for row in batch}
            by_number = select(Student.id).filter_by(school_id=school_id)
            found.update(db.scalars(by_number.where(Student.number_key.in_(numbers))))
            # The school is compared here, since a database might prefer its index to the others.
            for query in (
                select(Address.school_id, Address.student_id).where(
                    Address.email.in_({row.email for row in batch})
                ),
                select(Diploma.school_id, Diploma.student_id).where(Diploma.likeness.in_(alike)),
            ):
                found.update(
                    one for school, one in db.execute(query) if one and school == school_id
                )
        for ids in batches(sorted(found)):
            known._load(db, ids)
        return known

    def touches(self, row: Row) -> bool:
        return (
            number_key(row.number) in self.by_number
            or row.email in self.by_address
            or likeness(row.name, row.qualification, row.awarded_on) in self.by_likeness
        )

    def learn(self, person: Person, name: str, number: str, emails: Iterable[str]) -> None:
        """Remember what else the person can be recognised by."""
        if (key := name_key(name)) not in person.names:
            person.names.add(key)
            self.by_name[key].append(person)
        if (key := number_key(number)) and person not in self.by_number[key]:
            self.by_number[key].append(person)
        for email in set(emails) - person.seen_at - {""}:
            person.seen_at.add(email)
            self.by_address[email].append(person)

    def learn_award(self, award: KnownAward, text: Row | Version) -> None:
        award.keys.add(award_key(text.qualification, text.awarded_on))
        alike = self.by_likeness[likeness(text.name, text.qualification, text.awarded_on)]
        if award not in alike:
            alike.append(award)

    def _load(self, db: Session, ids: Collection[str]) -> None:
        students = select(Student.id, Student.name, Student.number).where(Student.id.in_(ids))
        people = {one.id: Person(*one, stored_number=one.number) for one in db.execute(students)}
        addresses = select(Address.student_id, Address.email, Address.status, Address.private)
        addresses = addresses.where(Address.student_id.in_(ids)).order_by(Address.position)
        for student_id, email, status, private in db.execute(addresses):
            person = people[student_id]
            person.addresses[email] = status
            if status is not Status.FORMER and private:
                person.private += (email,)
            elif status is not Status.FORMER:
                person.email = person.email or email
        versions = select(Award.student_id, Award.id, *_VERSION_COLUMNS).select_from(Award)
        versions = versions.join(Diploma).join(Cohort).where(Award.student_id.in_(ids))
        for student_id, award_id, *values in db.execute(versions.order_by(Diploma.rank)):
            person, version = people[student_id], Version(*values)
            if award_id not in self.by_id:
                self.by_id[award_id] = KnownAward(award_id, person)
                person.awards.append(self.by_id[award_id])
                self.learn(person, person.name, person.number, person.addresses)
            self.by_id[award_id].versions.append(version)
            if not version.erased:
                self.learn(person, version.name, number_in(version.fields), ())
                self.learn_award(self.by_id[award_id], version)


_VERSION_COLUMNS = (
    *(getattr(Diploma, name) for name in Version._fields[:-3]),
    *(Cohort.size, Cohort.attested, Cohort.origin),
)


def _same_fields(stored: Mapping[str, str], given: Mapping[str, str]) -> bool:
    """Whether they are the same, but for zeros that a spreadsheet took from the student number."""
    if stored == given:
        return True
    number = number_in(stored)
    return given == {
        key: value.lstrip("0") if key.lower() in NUMBER_KEYS and value == number else value
        for key, value in stored.items()
    }


def _release_1_hash(row: Row, email: str, source_hash: bytes) -> bytes:
    """The hash that release 1 stored for an attested PDF: of the file and its row together."""
    values = [row.name, email, row.qualification, row.awarded_on.isoformat()]
    return sha256(dumps([*values, sorted(row.fields.items())]).encode() + source_hash).digest()
