"""Writing and reading a school's log."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from datetime import timedelta
from itertools import islice
from typing import Any, NamedTuple

from sqlalchemy import bindparam, insert, select
from sqlalchemy.orm import Session

from diploma_format.record import iso_time
from diploma_format.translation import N_
from issuer_app.audit import hashes
from issuer_app.audit.models import LogEntry
from issuer_app.chain.connection import Chain
from issuer_app.core.database import now, table_of
from issuer_app.schools import locking
from issuer_app.schools.models import School

THE_STUDENT = N_("the student")

_AT_ONCE = 2000
_SAME_VISIT = timedelta(minutes=10)

_NEWEST = (
    select(LogEntry)
    .filter_by(school_id=bindparam("school_id"))
    .order_by(LogEntry.number.desc())
    .limit(1)
)


class About(NamedTuple):
    """Whose data an entry concerns. Nothing is set for a look at many students at once."""

    student_id: str | None = None
    address: str | None = None
    diploma: str | None = None


_MANY = About()


def write(
    db: Session,
    school_id: int,
    action: str,
    who: str,
    why: str,
    subjects: Iterable[About] = (_MANY,),
    **more: Any,
) -> None:
    """Add one entry for each subject. It is saved together with the deed, or not at all."""
    head, number = _locked_head(db, school_id)
    at, remaining = now().replace(microsecond=0), iter(subjects)
    shared, at_text = {"school_id": school_id, "at": at, "action": action}, iso_time(at)
    while batch := list(islice(remaining, _AT_ONCE)):
        rows = []
        for about in batch:
            salt, details = os.urandom(32), _details(who, why, about, more)
            committed = hashes.commitment(salt, details)
            head, number = hashes.next_head(head, committed, at_text, action), number + 1
            own = {"salt": salt, "details": details, "commitment": committed, "head": head}
            rows.append({**shared, **own, "number": number, "student_id": about.student_id})
        db.execute(insert(table_of(LogEntry)), rows)


def access(db: Session, school_id: int, who: str, why: str, about: About = _MANY) -> None:
    """Log a look before it is granted. Reloading a page counts once."""
    last = newest(db, school_id)
    same = last and (last.student_id, last.details) == (
        about.student_id,
        _details(who, why, about, {}),
    )
    if not last or not same or now() - last.at > _SAME_VISIT:
        write(db, school_id, "access", who, why, [about])


def newest(db: Session, school_id: int) -> LogEntry | None:
    return db.scalar(_NEWEST, {"school_id": school_id})


def of_student(db: Session, student_id: str) -> list[dict[str, Any]]:
    """The entries about a student, newest first."""
    query = select(LogEntry).filter_by(student_id=student_id)
    return [
        {"number": one.number, "at": iso_time(one.at), "action": one.action}
        | json.loads(one.details or "{}")
        for one in db.scalars(query.order_by(LogEntry.number.desc()))
    ]


def exported(db: Session, chain: Chain, school: School) -> Iterator[bytes]:
    """The log as JSON lines, for an auditor."""
    chain_id, registry = chain.identity
    header = {"format": hashes.FORMAT, "chain_id": chain_id, "registry": registry}
    yield _line(header | {"school": school.address, "log": school.log_id, "at": iso_time(now())})
    query = select(LogEntry).filter_by(school_id=school.id).order_by(LogEntry.number)
    done, query = 0, query.limit(_AT_ONCE)
    while entries := db.scalars(query.where(LogEntry.number > done)).all():
        done = entries[-1].number
        for one in entries:
            public = {"number": one.number, "at": iso_time(one.at), "action": one.action}
            private = {"salt": one.salt and one.salt.hex(), "details": one.details}
            yield _line(
                public | private | {"commitment": one.commitment.hex(), "head": one.head.hex()}
            )


def _locked_head(db: Session, school_id: int) -> tuple[bytes, int]:
    """The head and length, which nobody else can move until this transaction ends."""
    locking.hold(db, school_id)
    if last := newest(db, school_id):
        return last.head, last.number
    school = db.get_one(School, school_id)
    return hashes.first_head(school.address, school.log_id), 0


def _details(who: str, why: str, about: About, more: Mapping[str, Any]) -> str:
    subject = {"student": about.address or None, "diploma": about.diploma}
    return json.dumps({"who": who, "why": why, **subject, **more})


def _line(values: Mapping[str, Any]) -> bytes:
    return json.dumps(values).encode() + b"\n"
