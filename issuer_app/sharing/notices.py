"""Telling those who have seen a diploma that it was corrected or erased."""

from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from diploma_format.record import new_id
from issuer_app.core.database import now
from issuer_app.core.errors import NotFound
from issuer_app.core.tokens import hashed
from issuer_app.mail import queue as mail
from issuer_app.mail.models import Kind
from issuer_app.sharing.models import Notice, Share


def tell_recipients(db: Session, diploma_ids: Sequence[str], case_id: str | None = None) -> None:
    """Within the caller's transaction. An erasure has a `case_id`, and a correction none."""
    shares = db.scalars(select(Share).where(Share.diploma_id.in_(diploma_ids), Share.uses > 0))
    for share in {(one.diploma_id, one.recipient_email): one for one in shares}.values():
        notice = Notice(
            id=new_id(),
            school_id=share.school_id,
            diploma_id=share.diploma_id,
            case_id=case_id,
            recipient=share.recipient,
            recipient_email=share.recipient_email,
        )
        db.add(notice)
        mail.post(db, Kind.NOTICE, notice.recipient_email, notice.school_id, notice.id)


def about(db: Session, diploma_ids: Sequence[str]) -> Sequence[Notice]:
    return db.scalars(select(Notice).where(Notice.diploma_id.in_(diploma_ids))).all()


def of_case(db: Session, case_id: str) -> Sequence[Notice]:
    return db.scalars(select(Notice).filter_by(case_id=case_id)).all()


def by_token(db: Session, token: str) -> Notice:
    notice = db.scalar(select(Notice).filter_by(token_hash=hashed(token)))
    if notice is None:
        raise NotFound("This link is not valid.")
    return notice


def confirm(notice: Notice) -> None:
    notice.confirmed_at = notice.confirmed_at or now()


def wording(notice: Notice) -> str:
    opening = f"Diploma {notice.diploma_id}, which was shared with you,"
    if notice.case_id:
        return f"{opening} has been erased at the school. Please erase what you kept of it."
    return f"{opening} has been corrected. Please ask its holder for the new one."
