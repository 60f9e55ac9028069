"""A student takes their diploma as a badge: as a file, or by a QR code for a wallet."""

import segno
from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from issuer_app.audit import log
from issuer_app.badges import credentials, wallets
from issuer_app.designs.printed_links import is_honours
from issuer_app.portal.access import Who, allow, current_address
from issuer_app.portal.student.own import own_diploma
from issuer_app.sharing import public_links
from issuer_app.web.context import GET_POST, current_site
from issuer_app.web.downloads import download
from issuer_app.web.throttling import throttle

pages = Blueprint("badges", __name__)


@pages.route("/student/diplomas/<diploma_id>/badge", methods=GET_POST)
@allow(Who.STUDENT)
def badge(diploma_id: str) -> ResponseReturnValue:
    site, diploma = current_site(), own_diploma(diploma_id)
    credentials.check_has_badge(diploma)
    record, link = public_links.of(site, diploma).record, None
    details = credentials.details_of(record)
    shown = list(filter(is_honours, details))
    if request.method == "POST":
        throttle("30/hour", diploma.id)
        shown = [key for key in details if key in request.form.getlist("show")]
        if "wallet" not in request.form:
            file = credentials.badge_of(site, diploma, shown, log.THE_STUDENT)
            return download(file, credentials.file_name(diploma))
        link = wallets.link_to(site, diploma, shown, current_address())
    return render_template(
        "student/badge.html",
        record=record,
        details=details,
        shown=shown,
        link=link,
        picture=link and segno.make(link).png_data_uri(scale=6),
    )
