"""Signing in through a school's own provider, as its staff or as its graduate."""

from collections.abc import Iterator
from contextlib import contextmanager

from flask import Blueprint, redirect, request, session, url_for
from flask.typing import ResponseReturnValue

from diploma_format.translation import _
from issuer_app.core.errors import Refusal
from issuer_app.governance import signing_in
from issuer_app.integrations import openid, providers
from issuer_app.integrations.outside import NotApproved
from issuer_app.portal import sessions
from issuer_app.portal.access import Who, allow
from issuer_app.portal.account.views import admit
from issuer_app.portal.forms import refusals_shown
from issuer_app.schools.services import get_school
from issuer_app.students import access
from issuer_app.web.context import current_site
from issuer_app.web.throttling import throttle

pages = Blueprint("sso", __name__, url_prefix="/sso/<slug>")

_SIGN_IN = {"staff": "accounts.sign_in", "student": "students.sign_in"}


@pages.get("/<any(staff, student):role>")
@allow(Who.ANYONE)
def begin(slug: str, role: str) -> ResponseReturnValue:
    site = current_site()
    provider = providers.of(site.db, get_school(site.db, slug))
    throttle("120/minute")
    with refusals_shown(), _explained_to(role):
        url, attempt = openid.begin(site, provider)
        session["sso"] = [role, list(attempt)]
        return redirect(url)
    return redirect(url_for(_SIGN_IN[role]))


@pages.get("/callback")
@allow(Who.ANYONE)
def finish(slug: str) -> ResponseReturnValue:
    site, (role, kept) = current_site(), session.pop("sso", ("student", None))
    school = get_school(site.db, slug)
    provider = providers.of(site.db, school)
    throttle("120/minute")
    with refusals_shown(), _explained_to(role):
        person = openid.finish(site, provider, kept and openid.Attempt(*kept), request.args)
        if role == "staff":
            return admit(signing_in.member(site.db, school, person))
        sessions.start(access.BY_SCHOOL, [signing_in.graduate(site.db, school, person).id])
        return redirect(url_for("students.index"))
    return redirect(url_for(_SIGN_IN[role]))


@contextmanager
def _explained_to(role: str) -> Iterator[None]:
    """Tell a graduate what they can do about an address that is not approved."""
    try:
        yield
    except NotApproved:
        if role == "staff":
            raise
        raise Refusal(
            _("Your school’s sign-in is not available. Ask for a link by mail.")
        ) from None
