"""Recognising a roster row as an award that was erased, from keyed hashes alone."""

import hmac
import secrets
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from issuer_app.awards.models import Award, Diploma, ErasureMark
from issuer_app.core.database import insert_if_absent
from issuer_app.core.streams import batches
from issuer_app.core.vault import Vault
from issuer_app.rosters.rows import Row, number_in
from issuer_app.schools.models import School
from issuer_app.students.identity import award_key, name_key, number_key
from issuer_app.students.models import Student


class Trace(NamedTuple):
    award_id: str
    certain: bool
    """The row has the erased student's number, or both their name and their address."""


def key_of(vault: Vault, school: School) -> bytes | None:
    """The school's own key, which unlike the master key can move with it."""
    stored = school.encrypted_mark_key
    return stored and vault.decrypt(stored, _label(school))


def keep_key(vault: Vault, school: School, key: bytes) -> None:
    school.encrypted_mark_key = vault.encrypt(key, _label(school))


def remember(
    db: Session,
    vault: Vault,
    school: School,
    diplomas: Sequence[Diploma],
    student: Student | None = None,
) -> None:
    """Leave marks for these diplomas, which are about to be erased."""
    key = key_of(vault, school) or secrets.token_bytes(32)
    keep_key(vault, school, key)
    own_number, addresses = (student.number, student.addresses) if student else ("", [])
    for diploma in diplomas:
        numbers = {number_key(one) for one in (own_number, number_in(diploma.fields))} - {""}
        facts = [
            ("name", name_key(diploma.name)),
            *(("number", number) for number in numbers),
            *(("address", address.email) for address in addresses),
        ]
        owners = {"award_id": diploma.award_id, "school_id": school.id}
        for kind, value in facts:
            mark = _mark(key, kind, value, diploma)
            insert_if_absent(db, ErasureMark, hash=mark, numbered=bool(numbers), **owners)


def traces(db: Session, vault: Vault, school: School, rows: Sequence[Row]) -> dict[int, Trace]:
    """The erased award that each row may be, by line."""
    key, found = key_of(vault, school), {}
    if key is None:
        return {}
    erased = (
        select(ErasureMark).filter_by(school_id=school.id).join(Award).filter_by(student_id=None)
    )
    for batch in batches(rows, 300):
        wanted = {row.line: _marks_of(key, row) for row in batch}
        hashes = [mark for marks in wanted.values() for mark in marks.values()]
        stored = defaultdict(list)
        for mark in db.scalars(erased.where(ErasureMark.hash.in_(hashes))):
            stored[mark.hash].append(mark)
        for line, marks in wanted.items():
            if trace := _best({kind: stored[mark] for kind, mark in marks.items()}):
                found[line] = trace
    return found


def _best(hits: Mapping[str, Iterable[ErasureMark]]) -> Trace | None:
    kinds: dict[tuple[str, bool], set[str]] = defaultdict(set)
    for kind, marks in hits.items():
        for mark in marks:
            kinds[mark.award_id, mark.numbered].add(kind)
    possible = []
    for (award_id, numbered), agreeing in kinds.items():
        certain = "number" in agreeing or agreeing >= {"name", "address"}
        if certain or not (numbered and "number" in hits):
            possible.append(Trace(award_id, certain))
    return max(possible, key=lambda trace: (trace.certain, trace.award_id), default=None)


def _marks_of(key: bytes, row: Row) -> dict[str, bytes]:
    facts = {"name": name_key(row.name), "number": number_key(row.number), "address": row.email}
    return {kind: _mark(key, kind, value, row) for kind, value in facts.items() if value}


def _mark(key: bytes, kind: str, value: str, text: Row | Diploma) -> bytes:
    title, day = award_key(text.qualification, text.awarded_on)
    return hmac.digest(key, f"{kind}\n{value}\n{title}\n{day}".encode(), "sha256")


def _label(school: School) -> str:
    return f"erasure key of {school.address}"
