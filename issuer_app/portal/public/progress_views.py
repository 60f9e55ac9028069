"""How far a student's request has come, on a page that needs no sign-in."""

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from issuer_app.portal.access import Who, allow
from issuer_app.sharing import notices
from issuer_app.students import cases
from issuer_app.web.context import current_site

pages = Blueprint("progress", __name__)


@pages.get("/progress/<token>")
@allow(Who.ANYONE)
def progress(token: str) -> ResponseReturnValue:
    site = current_site()
    case = cases.by_token(site.db, site.vault, token)
    return render_template(
        "public/progress.html", case=case, notices=notices.of_case(site.db, case.id)
    )
