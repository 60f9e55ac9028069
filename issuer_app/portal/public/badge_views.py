"""What wallets and verifiers of badges fetch."""

from flask import Blueprint, Response
from flask.typing import ResponseReturnValue
from sqlalchemy import select

from issuer_app.accounts import links
from issuer_app.accounts.models import Purpose
from issuer_app.badges import status, wallets
from issuer_app.core.errors import NotFound
from issuer_app.portal.access import Who, allow
from issuer_app.schools.models import School
from issuer_app.web.context import current_site
from issuer_app.web.throttling import throttle

pages = Blueprint("badge_files", __name__)


@pages.get("/badges/<address>/status-<int:number>.json")
@allow(Who.ANYONE)
def status_list(address: str, number: int) -> ResponseReturnValue:
    """Serve a status list. Earlier badges need it even once the school hosts its lists itself."""
    site = current_site()
    throttle("300/minute")
    if (school := site.db.scalar(select(School).filter_by(address=address))) is None:
        raise NotFound("This school is not hosted here.")
    url = status.url_of(site, school, number, at_portal=True)
    return _for_any_site(status.list_of(site, school, number, url))


@pages.get(links.PATHS[Purpose.WALLET] + "<token>")
@allow(Who.ANYONE)
def wallet(token: str) -> ResponseReturnValue:
    throttle("60/minute")
    return _for_any_site(wallets.badge_at(current_site(), token))


def _for_any_site(document: bytes) -> Response:
    headers = {"Access-Control-Allow-Origin": "*"}
    return Response(document, mimetype="application/json", headers=headers)
