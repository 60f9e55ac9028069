"""Links that expire and work once.

Opening one only shows a button. Pressing that uses it up, so a mail scanner's visit does not.
"""

from datetime import timedelta

from sqlalchemy import delete

from issuer_app.accounts.models import Link, Purpose
from issuer_app.core.database import now
from issuer_app.core.errors import Refusal
from issuer_app.core.tokens import hashed, new_token
from issuer_app.installation.site import Site

PATHS = {
    Purpose.SET_UP: "/set-up/",
    Purpose.INVITATION: "/invitation/",
    Purpose.RESET: "/reset/",
    Purpose.STUDENT: "/student/enter/",
    Purpose.PRIVATE_ADDRESS: "/student/confirm/",
}


class LinkExpired(Refusal):
    def __init__(self, purpose: Purpose) -> None:
        super().__init__("This link has expired or has been used. Ask for a new one.")
        self.purpose = purpose


def make(
    site: Site,
    purpose: Purpose,
    address: str,
    lifetime: timedelta,
    school_id: int | None = None,
    detail: str = "",
) -> str:
    token = new_token()
    site.db.add(
        Link(
            hash=hashed(token),
            purpose=purpose,
            address=address,
            school_id=school_id,
            detail=detail,
            expires_at=now() + lifetime,
        )
    )
    site.db.commit()
    return site.settings.portal_url + PATHS[purpose] + token


def look_up(site: Site, purpose: Purpose, token: str) -> Link:
    link = site.db.get(Link, hashed(token))
    if link is None or link.purpose is not purpose or link.expires_at <= now():
        raise LinkExpired(purpose)
    return link


def use(site: Site, link: Link) -> None:
    """Use it up, together with whatever the caller commits next."""
    site.db.expunge(link)
    if not site.changed(delete(Link).filter_by(hash=link.hash)):
        raise LinkExpired(link.purpose)
