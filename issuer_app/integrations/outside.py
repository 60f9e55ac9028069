"""Addresses that a school names. The portal contacts one only once the operator has approved it.

Otherwise any approver could make the portal call into its host's own network.
"""

import re
from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from issuer_app.accounts.models import Account, Role
from issuer_app.core import leases
from issuer_app.core.database import insert_if_absent
from issuer_app.core.errors import Refusal
from issuer_app.integrations.models import OutsideAddress
from issuer_app.mail.models import Kind
from issuer_app.mail.queue import post
from issuer_app.schools.models import School

# So plain that every library reads the same host from it.
_URL = re.compile(
    r"(https?)://([a-z0-9.-]{1,253})(:[0-9]{1,5})?([/?][!-\[\]-~]{0,500})?", re.I | re.A
)
_USUAL_PORTS = {"http": ":80", "https": ":443"}


class NotApproved(Refusal):
    def __init__(self, origin: str) -> None:
        super().__init__(f"The portal’s operator has not approved {origin} yet.")


def origin_of(url: str) -> str:
    if not (found := _URL.fullmatch(url)):
        raise Refusal(
            f"{url[:100]!r} is not a plain web address, such as https://example.edu/path."
        )
    scheme, port = found[1].lower(), found[3] or ""
    return f"{scheme}://{found[2].lower()}{'' if port == _USUAL_PORTS[scheme] else port}"


def is_approved(db: Session, url: str) -> bool:
    known = db.get(OutsideAddress, origin_of(url))
    return bool(known and known.approved)


def require(db: Session, url: str) -> str:
    """The URL, if the portal may contact it."""
    if not is_approved(db, url):
        raise NotApproved(origin_of(url))
    return url


def ask(db: Session, school: School, url: str) -> None:
    """Ask the operator to approve the URL's origin, unless they have been asked."""
    if insert_if_absent(db, OutsideAddress, origin=origin_of(url), asked_by=school.name):
        for address in db.scalars(select(Account.email).filter_by(role=Role.OPERATOR)).all():
            post(db, Kind.ADDRESS_ASKED, address, school.id, origin_of(url))


def decide(db: Session, url: str, *, approved: bool) -> None:
    insert_if_absent(db, OutsideAddress, origin=origin_of(url))
    db.get_one(OutsideAddress, origin_of(url)).approved = approved
    leases.wake_held_up(db)


def every(db: Session) -> Sequence[OutsideAddress]:
    return db.scalars(select(OutsideAddress).order_by(OutsideAddress.origin)).all()
