"""Short-lived links from which a wallet fetches a badge.

A wallet reads a plain address from a QR code, so unlike other secrets this one is in the path.
"""

import json
from collections.abc import Sequence
from datetime import timedelta

from issuer_app.accounts import links
from issuer_app.accounts.models import Purpose
from issuer_app.audit import log
from issuer_app.awards.models import Diploma
from issuer_app.badges import credentials
from issuer_app.installation.site import Site
from issuer_app.students import access

LIFETIME = timedelta(minutes=10)


def link_to(site: Site, diploma: Diploma, shown: Sequence[str], signed_in_as: str) -> str:
    detail = json.dumps([diploma.id, shown])
    url = links.make(site.db, site.settings, Purpose.WALLET, signed_in_as, LIFETIME, detail=detail)
    return url.replace("#", "")


def badge_at(site: Site, token: str) -> bytes:
    """The link's badge, as long as whoever made the link could still get it."""
    link = links.look_up(site.db, Purpose.WALLET, token)
    diploma_id, shown = json.loads(link.detail)
    diploma = site.db.get_one(Diploma, diploma_id)
    if not access.opened(site.db, link.address, [diploma.student_id or ""]):
        raise links.LinkExpired(Purpose.WALLET)
    return credentials.badge_of(site, diploma, shown, log.THE_STUDENT)
