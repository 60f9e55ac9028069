"""Cookies, headers, and what no request may hold."""

from urllib.parse import urlsplit

from flask import Flask, Response, abort, request

from diploma_format import MAX_FILE_BYTES
from issuer_app.core.errors import Refusal
from issuer_app.installation.site import Site

MAX_UPLOAD_BYTES = 100_000_000

_SMALL_BYTES = 1_000_000
# By blueprint. The guard has run by now, so only staff get the large ones.
_BODY_LIMITS = {
    "attention": MAX_UPLOAD_BYTES,
    "checking": MAX_FILE_BYTES,
    "diplomas_v1": 10_000_000,
    "designs": 50_000_000,
    "preparing": MAX_UPLOAD_BYTES,
}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def init_app(app: Flask, site: Site) -> None:
    url = urlsplit(site.settings.portal_url)
    secure = url.scheme == "https"
    if not (secure or site.settings.development or url.hostname in ("localhost", "127.0.0.1")):
        raise Refusal("On a real chain, public_url must start with https://.")
    app.config.update(
        SECRET_KEY=site.vault.derive("sessions"),
        SESSION_COOKIE_NAME="__Host-session" if secure else "session",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_SECURE=secure,
        WTF_CSRF_TIME_LIMIT=None,  # As long as the session: a roster may be read over lunch.
        MAX_FORM_PARTS=2000,
    )
    headers = _HEADERS | ({"Strict-Transport-Security": "max-age=31536000"} if secure else {})
    app.before_request(_screen)

    @app.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(headers)
        if request.endpoint != "static":
            response.headers["Cache-Control"] = "no-store"
        return response


def body_limit() -> int:
    return _BODY_LIMITS.get(request.blueprint or "", _SMALL_BYTES)


def _screen() -> None:
    request.max_content_length = body_limit() + 100_000  # The form around a file takes room too.
    typed = (value for source in (request.args, request.form) for _, value in source.items(True))
    if "\0" in request.path or any("\0" in value for value in typed):
        abort(400, "The request holds a NUL character.")  # PostgreSQL would fail on it.
