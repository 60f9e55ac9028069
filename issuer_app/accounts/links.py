"""Links that expire and work once.

Opening one only shows a button. Pressing that uses it up, so a mail scanner's visit does not.
"""

from datetime import timedelta

from sqlalchemy import delete
from sqlalchemy.orm import Session

from diploma_format.translation import _
from issuer_app.accounts.models import Link, Purpose
from issuer_app.core.database import now, rows_changed
from issuer_app.core.errors import Refusal
from issuer_app.core.settings import Settings
from issuer_app.core.tokens import hashed, new_token

PATHS = {
    Purpose.SET_UP: "/set-up/",
    Purpose.INVITATION: "/invitation/",
    Purpose.RESET: "/reset/",
    Purpose.STUDENT: "/student/enter/",
    Purpose.PRIVATE_ADDRESS: "/student/confirm/",
    Purpose.WALLET: "/badges/wallet/",
}


class LinkExpired(Refusal):
    def __init__(self, purpose: Purpose) -> None:
        super().__init__(_("This link has expired or has been used. Ask for a new one."))
        self.purpose = purpose


def make(
    db: Session,
    settings: Settings,
    purpose: Purpose,
    address: str,
    lifetime: timedelta,
    school_id: int | None = None,
    detail: str = "",
    token: str = "",
) -> str:
    """Store a new link, and return its URL."""
    token = token or new_token()
    db.add(
        Link(
            hash=hashed(token),
            purpose=purpose,
            address=address,
            school_id=school_id,
            detail=detail,
            expires_at=now() + lifetime,
        )
    )
    return url_of(settings, purpose, token)


def url_of(settings: Settings, purpose: Purpose, token: str) -> str:
    return f"{settings.portal_url}{PATHS[purpose]}#{token}"


def is_live(db: Session, token: str) -> bool:
    link = db.get(Link, hashed(token))
    return link is not None and link.expires_at > now()


def look_up(db: Session, purpose: Purpose, token: str) -> Link:
    link = db.get(Link, hashed(token))
    if link is None or link.purpose is not purpose or link.expires_at <= now():
        raise LinkExpired(purpose)
    return link


def use(db: Session, link: Link) -> None:
    """Use the link up. Of two requests at once, one fails here."""
    db.expunge(link)
    if not rows_changed(db, delete(Link).filter_by(hash=link.hash)):
        raise LinkExpired(link.purpose)
