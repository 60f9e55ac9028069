"""Pages that are opened by a secret in a link.

The secret follows a #, so browsers keep it out of the request line, and proxies out of their logs.
The page posts it, and from then on it travels in the session. Links of release 1 have it in the
path, and go on working.
"""

import re
import secrets
from collections.abc import Callable

from flask import Blueprint, flash, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue

from diploma_format.translation import _
from issuer_app.portal.access import Who, allow
from issuer_app.portal.sessions import signed_in_address
from issuer_app.web.context import GET_POST

View = Callable[[str], ResponseReturnValue]

_KEPT = 5
_SECRET = re.compile(r"[\w.-]{20,100}", re.ASCII)


def route(pages: Blueprint, path: str) -> Callable[[View], View]:
    """Serve a view that takes the secret of `path#SECRET`, to anyone who has that."""

    def register(view: View) -> View:
        def landing() -> ResponseReturnValue:
            if "secret_link" in request.form:
                given = re.split("[#/]", "".join(request.form["secret_link"].split()))[-1].rstrip(
                    ">›»)\"'."
                )
                if _SECRET.fullmatch(given):
                    return follow(f"{request.path}#{given}")
                flash(_("That link is not whole. Copy all of it from the mail."), "error")
            elif token := dict(session.get("links", ())).get(request.args.get("link")):
                return view(token)
            elif "link" in request.args and signed_in_address():  # Back, after signing in.
                return redirect(url_for("students.index"))
            return render_template("secret_link.html")

        anyone = allow(Who.ANYONE)
        pages.add_url_rule(f"{path}<token>", view.__name__, anyone(view), methods=GET_POST)
        pages.add_url_rule(path, f"{view.__name__}_landing", anyone(landing), methods=GET_POST)
        return view

    return register


def follow(link: str) -> ResponseReturnValue:
    """Redirect to `path#SECRET`. The new address names the secret only within this session."""
    (path, _mark, token), name = link.partition("#"), secrets.token_hex(4)
    session["links"] = [*session.get("links", ())[1 - _KEPT :], (name, token)]
    # Without a # of its own, a redirect keeps the old one in the browser's address bar.
    return redirect(f"{path}?link={name}#")
