"""Asking for mail. It is queued in the caller's transaction, so it follows only what is saved."""

from sqlalchemy.orm import Session

from diploma_format.translation import current_language
from issuer_app.mail.models import Kind, Mail

_ASKED_FOR_BY_ITS_READER = (Kind.STUDENT_LINK, Kind.PRIVATE_ADDRESS)


def post(
    db: Session, kind: Kind, address: str, school_id: int | None = None, about: str = ""
) -> None:
    language = current_language().code if kind in _ASKED_FOR_BY_ITS_READER else None
    db.add(Mail(kind=kind, address=address, school_id=school_id, about=about, language=language))
