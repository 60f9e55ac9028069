"""Every failure as a page that names its cause, or as JSON for the API."""

import logging
from typing import Any

from flask import Flask, make_response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import CSRFError
from werkzeug.exceptions import HTTPException, InternalServerError, RequestEntityTooLarge

from diploma_format.translation import _
from issuer_app.accounts.links import LinkExpired
from issuer_app.accounts.models import Purpose
from issuer_app.api import views as api
from issuer_app.core.errors import NotFound, Refusal
from issuer_app.portal.hardening import body_limit
from issuer_app.portal.sessions import signed_in_address
from issuer_app.rosters.rows import BadRows
from registry_contract.errors import ChainError

_NEW_LINK = {Purpose.STUDENT: "students.sign_in", Purpose.RESET: "accounts.forgot"}


def init_app(app: Flask) -> None:
    for kind in (HTTPException, Refusal, ChainError):
        app.register_error_handler(kind, _respond)
    app.log_exception = _log_crash  # type: ignore[method-assign]


def _log_crash(exc_info: Any) -> None:
    """Log a crash without the URL, which Flask's own line has and which may be a secret link."""
    logging.getLogger(__name__).error("%s failed", request.endpoint, exc_info=exc_info)


def _respond(error: Exception) -> ResponseReturnValue:
    if (
        isinstance(error, CSRFError)
        and request.endpoint == "students.enter_landing"
        and signed_in_address()
    ):
        return redirect(url_for("students.index"))  # The same link has signed in another tab.
    status, title, message = _describe(error)
    if request.path.startswith("/api/"):
        response = make_response(api.failure(error, status, message))
    else:
        renew = isinstance(error, LinkExpired) and _NEW_LINK.get(error.purpose)
        link = (_("Get a new link"), url_for(renew)) if renew else _way_back()
        page = render_template("message.html", title=title, message=message, link=link)
        response = make_response(page, status)
    if isinstance(error, HTTPException):
        response.headers.extend(pair for pair in error.get_headers() if pair[0] != "Content-Type")
    return response


def _way_back() -> tuple[str, str]:
    if request.path.startswith("/student/"):
        return _("Back to my diplomas"), url_for("students.index")
    return _("Go to the first page"), "/"


def _describe(error: Exception) -> tuple[int, str, str]:
    match error:
        case RequestEntityTooLarge():
            limit = _(
                "The limit is {limit} MB, in at most 1,000 files.", limit=body_limit() // 10**6
            )
            return 413, _("This is too large"), limit
        case CSRFError():
            return 400, _("This page has expired"), _("Go back, reload the page and try again.")
        case InternalServerError():
            return 500, "Something went wrong", "Try again. If it goes on, tell the operator."
        case HTTPException(code=404) if not request.path.startswith("/api/"):
            return 404, _("Not found"), _("There is no such page. Check its address.")
        case HTTPException():
            return error.code or 500, error.name, str(error.description)
        case NotFound():
            return 404, _("Not found"), str(error)
        case LinkExpired():
            return 410, _("This link no longer works"), str(error)
        case ChainError():
            return 503, _("The registry cannot be reached"), str(error)
        case _:
            return (
                422 if isinstance(error, BadRows) else 409,
                _("That could not be done"),
                str(error),
            )
