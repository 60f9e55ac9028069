"""Students and awards, in place of addresses and row hashes.

Nobody gains access by it, and nothing is revoked. Where the old rows leave it open who is who,
the record gets a doubt, which lists it for staff.
"""

import json
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa
from alembic import op

from diploma_format.record import new_id
from issuer_app.awards.search import terms, words_of
from issuer_app.rosters.rows import number_in
from issuer_app.students.identity import award_key, likeness, name_key, number_key

revision = "0002"
down_revision = "0001"

TWO_NAMES = "These diplomas have different names. Split the record if they are two people's."
SHARED = (
    "Two students shared one record. Check that its private address, requests and consents are "
    "with the right one."
)
RENUMBERED = "Another number has this name and address. Merge the records if they are one."
SAME_NUMBER = "Another record has this student number. Merge them if they are one person."
NAMESAKE = "Another record has a valid diploma with the same text. Merge them if they are one."
TWO_VALID = "Two valid diplomas look like one award. Revoke one, unless both are meant."
NO_AWARD = (
    "A correction moved this address's diplomas to another. Merge this record with that "
    "student's if it is the same person, and otherwise erase it."
)


_ID = sa.String(23)
_HASH = sa.LargeBinary(32)
_RENAMED = (
    ("accounts", "sealed_totp", "encrypted_totp"),
    ("cohorts", "sealed_at", "tree_built_at"),
    ("drafts", "sealed_pdfs", "encrypted_pdfs"),
    ("drafts", "sealed_roster", "encrypted_roster"),
    ("drafts", "sealed_wish", "encrypted_request"),
    ("source_files", "sealed", "encrypted"),
    ("stationery", "sealed", "encrypted"),
    ("stored_files", "sealed", "encrypted"),
)


def upgrade() -> None:
    _add_to_schema()
    tables = sa.MetaData()
    tables.reflect(op.get_bind())
    for school_id in op.get_bind().scalars(sa.select(tables.tables["schools"].c.id)).all():
        _School(tables, school_id).convert()
    _open_sessions(tables)
    _finish_schema()


# The schema


def _add_to_schema() -> None:
    for table, old, new in _RENAMED:
        op.execute(f"ALTER TABLE {table} RENAME COLUMN {old} TO {new}")
    for table, columns in _new_columns().items():
        for column in columns:
            op.add_column(table, column)
    op.drop_index("ix_students_private_email", "students")
    with op.batch_alter_table("students") as students:
        students.drop_constraint("uq_students_email_school_id", type_="unique")

    op.create_table(
        "addresses",
        sa.Column("student_id", _ID, _parent("addresses", "student_id", "students", "CASCADE")),
        sa.Column("email", sa.String()),
        _school("addresses"),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("private", sa.Boolean(), nullable=False),
        sa.Column("status", sa.String(24), nullable=False),
        sa.PrimaryKeyConstraint("student_id", "email", name="pk_addresses"),
    )
    op.create_table(
        "awards",
        sa.Column("id", _ID),
        _school("awards"),
        sa.Column("student_id", _ID, _parent("awards", "student_id", "students")),
        sa.Column("revoked_at", sa.DateTime()),
        sa.PrimaryKeyConstraint("id", name="pk_awards"),
    )
    op.create_table(
        "erasure_marks",
        sa.Column("hash", _HASH),
        sa.Column("award_id", _ID, _parent("erasure_marks", "award_id", "awards")),
        _school("erasure_marks"),
        sa.Column("numbered", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("hash", "award_id", name="pk_erasure_marks"),
    )
    op.create_table(
        "alerts",
        _school("alerts"),
        sa.Column("text", sa.String()),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("school_id", "text", name="pk_alerts"),
    )


def _new_columns() -> dict[str, list[sa.Column[Any]]]:
    def filled(name: str, kind: Any, default: Any) -> sa.Column[Any]:
        return sa.Column(name, kind, nullable=False, server_default=default)

    def flag(name: str) -> sa.Column[Any]:
        return filled(name, sa.Boolean(), sa.false())

    return {
        "cohorts": [filled("origin", sa.String(24), "HERE"), flag("resend")],
        "consent_operations": [filled("reset_id", _ID, "")],
        "diplomas": [
            *(sa.Column(name, _ID) for name in ("award_id", "design_id")),
            *(sa.Column(name, _HASH) for name in ("likeness", "source_hash")),
            flag("reissue"),
        ],
        "idempotency_keys": [sa.Column("outcomes", sa.JSON(none_as_null=True))],
        "log_entries": [sa.Column("student_id", _ID)],
        "mails": [sa.Column("link_seed", sa.String())],
        "revocations": [
            *(sa.Column("cohort_id", _ID), flag("outside"), flag("lifted")),
            filled("reinstatements", sa.Integer(), "0"),
        ],
        "schools": [
            *(
                sa.Column("encrypted_mark_key", sa.LargeBinary()),
                sa.Column("reconciled_head", _HASH),
            ),
            filled("confirmations_noted", sa.Integer(), "0"),
        ],
        "shares": [flag("closed"), flag("told")],
        "students": [
            *(filled(name, sa.String(), "") for name in ("name", "number", "number_key")),
            *(flag("graduated"), filled("reset_id", _ID, ""), sa.Column("doubt", sa.String())),
        ],
        "visits": [filled("student_ids", sa.String(), "")],
    }


def _finish_schema() -> None:
    op.drop_index("ix_diplomas_email_school_id", "diplomas")
    op.drop_index("ix_log_entries_student_school_id", "log_entries")
    with op.batch_alter_table("diplomas") as diplomas:
        diplomas.drop_constraint("uq_diplomas_replaces", type_="unique")
        diplomas.drop_constraint("uq_diplomas_school_id_fingerprint", type_="unique")
        for column in ("email", "fingerprint", "supersedes"):
            diplomas.drop_column(column)
        diplomas.alter_column("award_id", existing_type=_ID, nullable=False)
        diplomas.create_foreign_key("fk_diplomas_award_id", "awards", ["award_id"], ["id"])
        diplomas.create_foreign_key("fk_diplomas_design_id", "designs", ["design_id"], ["id"])
    with op.batch_alter_table("cohorts") as cohorts:
        cohorts.drop_constraint("fk_cohorts_design_id", type_="foreignkey")
        cohorts.drop_column("design_id")
    with op.batch_alter_table("students") as students:
        for column in ("email", "private_email", "private_only"):
            students.drop_column(column)
    with op.batch_alter_table("log_entries") as entries:
        entries.drop_column("student")
    with op.batch_alter_table("consent_operations") as operations:
        operations.drop_constraint("uq_consent_operations_student_id_position", type_="unique")
        operations.create_unique_constraint(
            "uq_consent_operations_student_id_reset_id_position",
            ["student_id", "reset_id", "position"],
        )

    _index("addresses", "email")
    _index("awards", "student_id")
    _index("cohorts", "resend")
    _index("diplomas", "award_id")
    _index("diplomas", "likeness")
    _index("diplomas", "replaces", where="replaces IS NOT NULL")
    _index("diplomas", "award_id", where="state = 'ISSUED'", unique_as="uq_diplomas_standing")
    _index("diplomas", "award_id", where="state = 'PENDING'", unique_as="uq_diplomas_pending")
    _index("log_entries", "student_id")
    _index("students", "school_id", "number_key")
    _index("students", "school_id", "doubt", where="doubt IS NOT NULL")


def _index(table: str, *columns: str, where: str = "", unique_as: str = "") -> None:
    partial: dict[str, Any] = {
        f"{one}_where": sa.text(where) for one in ("sqlite", "postgresql") if where
    }
    name = unique_as or f"ix_{table}_{'_'.join(columns)}"
    op.create_index(name, table, list(columns), unique=bool(unique_as), **partial)


def _parent(table: str, column: str, parent: str, on_delete: str | None = None) -> sa.ForeignKey:
    return sa.ForeignKey(f"{parent}.id", name=f"fk_{table}_{column}", ondelete=on_delete)


def _school(table: str) -> sa.Column[int]:
    return sa.Column(
        "school_id", sa.Integer(), _parent(table, "school_id", "schools"), nullable=False
    )


# Who is who


@dataclass(eq=False)
class _Award:
    versions: list[Any]
    """Oldest first."""

    @property
    def head(self) -> Any:
        """The newest version that is not erased."""
        return next((one for one in reversed(self.versions) if not one.erased), None)

    def has(self, state: str) -> bool:
        return any(one.state == state for one in self.versions)


@dataclass(eq=False)
class _Person:
    email: str
    awards: list[_Award] = field(default_factory=list)
    id: str = field(default_factory=new_id)
    record: Any = None
    """The old record of their address, if it had one."""
    doubt: str | None = None

    @property
    def heads(self) -> list[Any]:
        """Newest first."""
        return sorted((award.head for award in self.awards), key=lambda one: one.rank)

    @property
    def name(self) -> str:
        return str(self.heads[0].name) if self.awards else self.email

    @property
    def number(self) -> str:
        numbers = (number_in(one.fields) for one in self.heads)
        return next(filter(number_key, numbers), "")

    @property
    def is_heir(self) -> bool:
        return self.record is not None and self.record.id == self.id


def _awards(diplomas: Sequence[Any]) -> list[_Award]:
    """Corrections and reissues join their award, unless it would then have two valid diplomas."""
    of_diploma: dict[str, _Award] = {}
    for diploma in diplomas:
        award = of_diploma.get(diploma.replaces or diploma.supersedes)
        if award is None or (diploma.state in ("ISSUED", "PENDING") and award.has(diploma.state)):
            award = _Award([])
        award.versions.append(diploma)
        of_diploma[diploma.id] = award
    return list(dict.fromkeys(of_diploma.values()))


def _people_at(email: str, awards: Sequence[_Award]) -> list[_Person]:
    """One person for each student number at an address, in the order of their first awards."""
    keys = {award: number_key(number_in(award.head.fields)) for award in awards}
    numbers_of: dict[str, set[str]] = defaultdict(set)
    for award in filter(keys.__getitem__, awards):
        numbers_of[name_key(award.head.name)].add(keys[award])
    every = set(keys.values()) - {""}
    people: dict[str, _Person] = {}
    for award in awards:
        named = numbers_of[name_key(award.head.name)]
        likely = every if len(every) == 1 else named if len(named) == 1 else {""}
        people.setdefault(keys[award] or min(likely), _Person(email)).awards.append(award)
    for key, person in people.items():
        numbered = {name_key(one.head.name) for one in person.awards if keys[one]}
        others = {name_key(one.head.name) for one in person.awards if not keys[one]} - numbered
        if len(others) > (not key):
            person.doubt = TWO_NAMES
        elif sum(name_key(one.name) == name_key(person.name) for one in people.values()) > 1:
            person.doubt = RENUMBERED
    return list(people.values())


def _note_duplicates(people: Sequence[_Person]) -> None:
    numbers = Counter(number_key(person.number) for person in people)
    valid = {one: [award.head for award in one.awards if award.has("ISSUED")] for one in people}
    # Namesakes without numbers are two people if one roster listed both, and else may be one.
    cohorts_of: dict[bytes, set[str]] = defaultdict(set)
    for head in (head for one in people if not one.number for head in valid[one]):
        cohorts_of[_likeness(head)].add(head.cohort_id)
    for person, heads in valid.items():
        keys = {award_key(one.qualification, one.awarded_on) for one in heads}
        if len(keys) < len(heads):
            person.doubt = person.doubt or TWO_VALID
        elif person.number and numbers[number_key(person.number)] > 1:
            person.doubt = person.doubt or SAME_NUMBER
        elif not person.number and any(len(cohorts_of[_likeness(one)]) > 1 for one in heads):
            person.doubt = person.doubt or NAMESAKE


def _likeness(diploma: Any) -> bytes:
    return likeness(diploma.name, diploma.qualification, diploma.awarded_on)


# The rows


class _School:
    def __init__(self, tables: sa.MetaData, school_id: int) -> None:
        self._db, self._tables, self._id = op.get_bind(), tables.tables, school_id

    def convert(self) -> None:
        diplomas = sorted(self._rows("diplomas"), key=lambda one: -one.rank)
        awards = _awards(diplomas)
        people = self._people(awards)
        _note_duplicates(people)
        self._write_students(people)
        holder = {award: person.id for person in people for award in person.awards}
        self._write_awards(awards, holder)
        self._write_log(
            people, {one.id: holder.get(award) for award in awards for one in award.versions}
        )
        self._write_rest(diplomas)

    def _people(self, awards: Sequence[_Award]) -> list[_Person]:
        records = {one.email: one for one in self._rows("students")}
        at_address: dict[str, list[_Award]] = {email: [] for email in records}
        for award in awards:
            if award.head:
                at_address.setdefault(award.head.email, []).append(award)
        shared = {(one.student_id, one.diploma_id) for one in self._rows("shares")}
        in_use = {
            one.student_id for name in ("cases", "consent_operations") for one in self._rows(name)
        }
        everyone = []
        for email, held in at_address.items():
            people = _people_at(email, held) or [_Person(email, doubt=NO_AWARD)]
            if record := records.get(email):
                # The record goes to whoever shared a diploma through it, or else came first.
                sharers = (
                    person
                    for person in people
                    if any(
                        (record.id, one.id) in shared for a in person.awards for one in a.versions
                    )
                )
                next(sharers, people[0]).id = record.id
                personal = record.private_email or record.restricted or record.id in in_use
                for person in people:
                    person.record = record
                    person.doubt = person.doubt or (
                        SHARED if personal and len(people) > 1 else None
                    )
            everyone += people
        return everyone

    def _write_students(self, people: Sequence[_Person]) -> None:
        def values(person: _Person) -> dict[str, Any]:
            released = any(one.state != "PENDING" for a in person.awards for one in a.versions)
            return {
                "name": person.name,
                "number": person.number,
                "number_key": number_key(person.number),
                "graduated": released or person.is_heir,
                "restricted": bool(person.record and person.record.restricted),
                "doubt": person.doubt,
            }

        self._update("students", "id", {one.id: values(one) for one in people if one.is_heir})
        old = {"email": "", "private_only": False}
        self._insert(
            "students", [{"id": p.id, **old, **values(p)} for p in people if not p.is_heir]
        )
        self._insert("addresses", [row for person in people for row in _addresses(person)])

    def _write_awards(self, awards: Sequence[_Award], holder: dict[_Award, str]) -> None:
        cohorts = {one.id: one for one in self._rows("cohorts")}
        today = datetime.now(UTC).replace(tzinfo=None)
        rows, changes = [], {}
        for award in awards:
            award_id = award.versions[0].id
            revoked = not award.has("ISSUED") and (award.has("REVOKING") or award.has("REVOKED"))
            rows.append(
                {
                    "id": award_id,
                    "student_id": holder.get(award),
                    "revoked_at": today if revoked else None,
                }
            )
            for one in award.versions:
                cohort = cohorts[one.cohort_id]
                changes[one.id] = {
                    "award_id": award_id,
                    "design_id": cohort.design_id,
                    "reissue": bool(one.supersedes and not one.replaces),
                    "likeness": None if one.erased else _likeness(one),
                    "source_hash": one.fingerprint if cohort.attested else None,
                }
        self._insert("awards", rows)
        self._update("diplomas", "id", changes)
        accepted = (
            one for one in cohorts.values() if one.root and not one.size and not one.created_by
        )
        self._update("cohorts", "id", {one.id: {"origin": "ACCEPTED"} for one in accepted})

    def _write_log(self, people: Sequence[_Person], of_diploma: dict[str, str | None]) -> None:
        of_address = {
            row["email"]: person.id
            for person in people
            for row in _addresses(person)
            if not row["private"]
        }
        for person in sorted(people, key=lambda one: one.is_heir):
            of_address[person.email] = person.id
        table, changes = self._tables["log_entries"], {}
        named = sa.select(table.c.number, table.c.student, table.c.details).filter_by(
            school_id=self._id
        )
        for number, email, details in self._db.execute(named.where(table.c.student.is_not(None))):
            student_id = of_diploma.get(json.loads(details)["diploma"]) or of_address.get(email)
            changes[number] = {"student_id": student_id}
        self._update("log_entries", "number", changes)

    def _write_rest(self, diplomas: Sequence[Any]) -> None:
        corrected = {one.replaces for one in diplomas if one.state != "PENDING"}
        told = (one for one in self._rows("shares") if one.diploma_id in corrected)
        self._update("shares", "id", {one.id: {"told": True} for one in told})
        # Addresses are now searched where they are kept, so they leave the diplomas' terms.
        table = self._tables["search_terms"]
        stale = [
            {"its_rank": one.rank, "word": word}
            for one in diplomas
            for word in set(words_of(one.email)) - terms(one)
        ]
        same = table.c.rank == sa.bindparam("its_rank"), table.c.term == sa.bindparam("word")
        if stale:
            self._db.execute(sa.delete(table).filter_by(school_id=self._id).where(*same), stale)

    def _rows(self, name: str) -> Sequence[Any]:
        table = self._tables[name]
        columns = [column for column in table.c if column.name != "proof"]
        return self._db.execute(sa.select(*columns).filter_by(school_id=self._id)).all()

    def _insert(self, name: str, rows: Sequence[dict[str, Any]]) -> None:
        if rows:
            self._db.execute(sa.insert(self._tables[name]).values(school_id=self._id), rows)

    def _update(self, name: str, key: str, changes: dict[Any, dict[str, Any]]) -> None:
        table = self._tables[name]
        statement = (
            sa.update(table)
            .filter_by(school_id=self._id)
            .where(table.c[key] == sa.bindparam("key"))
        )
        if changes:
            self._db.execute(statement, [{"key": one, **values} for one, values in changes.items()])


def _addresses(person: _Person) -> list[dict[str, Any]]:
    record = person.record
    earlier = {one.email for award in person.awards for one in award.versions if not one.erased}
    held = dict.fromkeys(sorted(earlier), (False, "FORMER"))
    if person.is_heir and record.private_email:
        held[record.private_email] = True, "OPEN"
    closed = record and record.private_only and record.private_email != person.email
    held[person.email] = False, "CLOSED" if closed else "OPEN"
    return [
        {
            "student_id": person.id,
            "email": email,
            "position": position,
            "private": private,
            "status": status,
        }
        for position, (email, (private, status)) in enumerate(held.items())
    ]


def _open_sessions(tables: sa.MetaData) -> None:
    """Students who are signed in stay so, unless their address turns out to be two people's."""
    db, visits, addresses = op.get_bind(), tables.tables["visits"], tables.tables["addresses"]
    for email in set(db.scalars(sa.select(visits.c.address))) - {None}:
        holders = db.execute(sa.select(addresses).filter_by(email=email, status="OPEN")).all()
        if len({one.school_id for one in holders}) == len(holders):
            ids = " ".join(one.student_id for one in holders)
            db.execute(sa.update(visits).filter_by(address=email).values(student_ids=ids))
