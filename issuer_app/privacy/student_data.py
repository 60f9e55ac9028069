"""Everything that one school holds about one student, as a ZIP of JSON and PDFs."""

import json
from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from sqlalchemy.orm import Session

from diploma_format.record import iso_time
from diploma_format.translation import N_
from issuer_app.audit import log
from issuer_app.awards import files, queries
from issuer_app.awards.listing import diploma_json
from issuer_app.awards.models import Diploma
from issuer_app.core.streams import Member, zip_stream
from issuer_app.core.vault import Vault
from issuer_app.privacy import terms
from issuer_app.sharing import consent, notices, receipts
from issuer_app.sharing import shares as sharing
from issuer_app.students import cases, records
from issuer_app.students.models import Student

FORMAT = "diploma-student-data/1"


def export(db: Session, vault: Vault, student: Student) -> bytes:
    records.log_look(db, student, log.THE_STUDENT, N_("to export it"))
    return b"".join(zip_stream(_members(db, vault, student)))


def _members(db: Session, vault: Vault, student: Student) -> Iterator[Member]:
    diplomas = queries.diplomas_of(db, student.id)
    revocations = (queries.revocation_of(db, diploma) for diploma in diplomas)
    recipient = "recipient", "recipient_email"
    data = {
        "format": FORMAT,
        "school": _pick(student.school, "name", "address")
        | {"notice": terms.notice(student.school)},
        "student": _student(student),
        "diplomas": [
            diploma_json(diploma) | {"revocation": why and _pick(why, "reason", "requested_at")}
            for diploma, why in zip(diplomas, revocations, strict=True)
        ],
        "requests": [
            _pick(case, "right", "message", "opened_at", "due_on", "outcome", "answer", "closed_at")
            for case in cases.of_student(db, student)
        ],
        "shares": [
            _pick(share, *recipient, "diploma_id", "scope", "until", "max_uses", "uses")
            for share in sharing.of(db, student)
        ],
        "enquiries": [
            _pick(one, *recipient, "purpose") for one in sharing.enquiries_to(db, student)
        ],
        "notices": [
            _pick(notice, *recipient, "diploma_id", "created_at", "confirmed_at")
            for notice in notices.about(db, [diploma.id for diploma in diplomas])
        ],
        "log": log_for(db, student),
    }
    yield "data.json", _json(data)
    if (chain := consent.chain_of(db, student)).operations:
        yield "consent-receipt.json", receipts.as_file(chain)
    yield from ((files.file_name(one), files.issued_file(db, vault, one)) for one in diplomas)


def _student(student: Student) -> dict[str, Any]:
    return _pick(student, "id", "name", "number", "email", "restricted", "language") | {
        "private_email": next(reversed(student.private_emails), None),
        "private_only": student.is_private_only,
        "addresses": [_pick(one, "email", "private", "status") for one in student.addresses],
    }


def _pick(row: object, *names: str) -> dict[str, Any]:
    return {name: getattr(row, name) for name in names}


def _json(data: object) -> bytes:
    def as_text(value: date) -> str:
        return iso_time(value) if isinstance(value, datetime) else value.isoformat()

    return json.dumps(data, indent=1, ensure_ascii=False, default=as_text).encode()


def log_for(db: Session, student: Student) -> list[dict[str, Any]]:
    """The student's log entries, but for those that would give away a result under embargo."""
    waiting = queries.held_by(student.id).where(Diploma.release_at.is_not(None))
    secret = {one.id for one in db.scalars(waiting)}
    return [one for one in log.of_student(db, student.id) if one.get("diploma") not in secret]
