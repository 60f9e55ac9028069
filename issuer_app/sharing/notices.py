"""Telling those who have seen a diploma that it was corrected or erased."""

from collections.abc import Sequence

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from diploma_format.record import new_id
from diploma_format.translation import _
from issuer_app.awards.models import Diploma, State
from issuer_app.core.database import now
from issuer_app.core.errors import NotFound
from issuer_app.core.tokens import hashed
from issuer_app.core.vault import Vault
from issuer_app.mail import queue as mail
from issuer_app.mail.models import Kind
from issuer_app.sharing import tokens
from issuer_app.sharing.models import Notice, Share


def tell_of_corrections(db: Session, vault: Vault) -> None:
    """Tell those who have seen a diploma that has been corrected since, once."""
    correction = select(Diploma.id).where(
        Diploma.replaces == Share.diploma_id, Diploma.state != State.PENDING
    )
    due = ~Share.told, Share.uses > 0, correction.exists()
    if db.scalar(select(Share.id).where(*due).limit(1)):
        claimed = update(Share).where(*due).values(told=True).returning(Share)
        _tell(db, vault, db.scalars(claimed).all(), None)


def tell_of_erasure(db: Session, vault: Vault, diploma_ids: Sequence[str], case_id: str) -> None:
    seen = select(Share).where(Share.diploma_id.in_(diploma_ids), Share.uses > 0)
    _tell(db, vault, db.scalars(seen).all(), case_id)


def about(db: Session, diploma_ids: Sequence[str]) -> Sequence[Notice]:
    return db.scalars(select(Notice).where(Notice.diploma_id.in_(diploma_ids))).all()


def of_case(db: Session, case_id: str) -> Sequence[Notice]:
    return db.scalars(select(Notice).filter_by(case_id=case_id)).all()


def by_token(db: Session, vault: Vault, token: str) -> Notice:
    notice = tokens.find(db, vault, Notice, token)
    if notice is None:
        raise NotFound(_("This link is not valid."))
    return notice


def confirm(notice: Notice) -> None:
    notice.confirmed_at = notice.confirmed_at or now()


def wording(notice: Notice) -> str:
    if notice.case_id:
        return _(
            "Diploma {id}, which was shared with you, has been erased at the school. "
            "Please erase what you kept of it.",
            id=notice.diploma_id,
        )
    return _(
        "Diploma {id}, which was shared with you, has been corrected. "
        "Please ask its holder for the new one.",
        id=notice.diploma_id,
    )


def _tell(db: Session, vault: Vault, shares: Sequence[Share], case_id: str | None) -> None:
    for share in {(one.diploma_id, one.recipient_email): one for one in shares}.values():
        notice = Notice(
            id=new_id(),
            school_id=share.school_id,
            diploma_id=share.diploma_id,
            case_id=case_id,
            recipient=share.recipient,
            recipient_email=share.recipient_email,
        )
        notice.token_hash = hashed(tokens.token_of(vault, notice))
        db.add(notice)
        mail.post(db, Kind.NOTICE, notice.recipient_email, notice.school_id, notice.id)
