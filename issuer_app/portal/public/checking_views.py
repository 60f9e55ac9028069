"""The page on which anyone checks a diploma, and the verifier to download."""

from threading import BoundedSemaphore

from flask import Blueprint, Response, flash, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import ServiceUnavailable

from diploma_format import MAX_FILE_BYTES
from diploma_format.translation import _
from issuer_app.chain.verifier_files import verifier_files
from issuer_app.designs.links import CHECK_PATH
from issuer_app.portal.access import Who, allow
from issuer_app.web import downloads
from issuer_app.web.context import GET_POST, cached, current_site
from issuer_app.web.throttling import throttle
from verifier import Result, scanning
from verifier.checking import MAY_BE_A_COPY
from verifier.trust import WELL_KNOWN_PATH

pages = Blueprint("checking", __name__)

_SCANS = BoundedSemaphore(2)  # Each takes a core, and anyone may ask for one.
_WAIT_FOR_A_SCAN = 3


@pages.route("/", methods=GET_POST)
@allow(Who.ANYONE)
def check() -> ResponseReturnValue:
    result, upload, link = None, request.files.get("file"), request.form.get("link", "").strip()
    if upload:
        throttle("300/minute")
        result = _verdict(upload.stream.read(MAX_FILE_BYTES + 1))._replace(file=upload.filename)
    elif link:
        throttle("300/minute")
        result = current_site().chain.verify_code(link)
    elif request.method == "POST":
        flash(_("Choose a PDF or a photo to check, or paste a link."), "error")
    return render_template("public/check.html", result=result)


@pages.route(CHECK_PATH, methods=GET_POST)
@allow(Who.ANYONE)
def check_link() -> ResponseReturnValue:
    """Serve the checking page at the address in printed codes, which can never change."""
    return check()


@pages.get(WELL_KNOWN_PATH)
@allow(Who.ANYONE)
def well_known() -> ResponseReturnValue:
    return Response(_files()["trust.json"], mimetype="application/json")


@pages.get("/verifier")
@allow(Who.ANYONE)
def verifier() -> ResponseReturnValue:
    return render_template("public/verifier.html", trust=current_site().chain.public_trust())


@pages.get('/<any("trust.json", "diploma-verify.pyz", "verify.html"):name>')
@allow(Who.ANYONE)
def download(name: str) -> ResponseReturnValue:
    return downloads.download(_files()[name], name)


def _files() -> dict[str, bytes]:
    return cached("verifier", lambda: verifier_files(current_site().chain))


def _verdict(data: bytes) -> Result:
    chain = current_site().chain
    result = chain.verify(data)
    if result.verdict not in MAY_BE_A_COPY or not scanning.can_search(data):
        return result
    throttle("30/minute", f"scans {request.remote_addr}")
    if not _SCANS.acquire(timeout=_WAIT_FOR_A_SCAN):
        raise ServiceUnavailable(
            _("Many pictures are being checked just now. Try again in a moment.")
        )
    try:
        return chain.verify(data, scan=True)
    finally:
        _SCANS.release()
