"""The page on which anyone checks a diploma, and the verifier to download."""

from flask import Blueprint, flash, render_template, request
from flask.typing import ResponseReturnValue

from diploma_format import MAX_FILE_BYTES
from issuer_app.chain.verifier_files import verifier_files
from issuer_app.portal.access import Who, allow
from issuer_app.web import downloads
from issuer_app.web.context import GET_POST, cached, current_site
from issuer_app.web.throttling import throttle

pages = Blueprint("checking", __name__)


@pages.route("/", methods=GET_POST)
@allow(Who.ANYONE)
def check() -> ResponseReturnValue:
    result, upload = None, request.files.get("file")
    if upload:
        throttle("300/minute")
        result = current_site().chain.verify(upload.stream.read(MAX_FILE_BYTES + 1))
        result = result._replace(file=upload.filename)
    elif request.method == "POST":
        flash("Choose a PDF to check.", "error")
    return render_template("public/check.html", result=result)


@pages.get("/verifier")
@allow(Who.ANYONE)
def verifier() -> ResponseReturnValue:
    return render_template("public/verifier.html", trust=current_site().chain.public_trust())


@pages.get('/<any("trust.json", "diploma-verify.pyz", "verify.html"):name>')
@allow(Who.ANYONE)
def download(name: str) -> ResponseReturnValue:
    return downloads.download(
        cached("verifier", lambda: verifier_files(current_site().chain))[name], name
    )
