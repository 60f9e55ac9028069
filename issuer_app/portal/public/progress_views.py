"""How far a student's request has come, on a page that needs no sign-in."""

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from issuer_app.portal import secret_links
from issuer_app.sharing import notices
from issuer_app.students import cases
from issuer_app.web.context import current_site

pages = Blueprint("progress", __name__)


@secret_links.route(pages, "/progress/")
def progress(token: str) -> ResponseReturnValue:
    site = current_site()
    case = cases.by_token(site.db, site.vault, token)
    return render_template(
        "public/progress.html",
        case=case,
        notices=notices.of_case(site.db, case.id),
        link=site.settings.portal_url + cases.progress_path(site.vault, case),
    )
