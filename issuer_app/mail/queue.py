"""Asking for mail. It is queued in the caller's transaction, so it follows only what is saved."""

from sqlalchemy.orm import Session

from issuer_app.mail.models import Kind, Mail


def post(
    db: Session, kind: Kind, address: str, school_id: int | None = None, about: str = ""
) -> None:
    db.add(Mail(kind=kind, address=address, school_id=school_id, about=about))
