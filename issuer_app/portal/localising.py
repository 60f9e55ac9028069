"""Which language a page speaks. Pages for staff and operators are always in English."""

from datetime import timedelta
from urllib.parse import quote, urlencode

from flask import Flask, Response, current_app, make_response, redirect, request
from markupsafe import Markup, escape

from diploma_format.translation import ENGLISH, Language, _, current_language, ngettext
from issuer_app import languages

_COOKIE = "language"
_KEPT_FOR = timedelta(days=365)
_PAGES = (
    "badges",
    "checking",
    "consent",
    "privacy",
    "progress",
    "recipients",
    "sharing",
    "students",
)
_FURTHER_ENDPOINTS = (None, "directory.index", "sso.begin", "sso.finish", "badge_files.wallet")


def init_app(app: Flask) -> None:
    languages.available()  # Now, and not in whichever requests come first.
    app.before_request(_remember_choice)
    app.jinja_env.globals.update(
        _=_, ngettext=ngettext, markup=markup, language=current_language, language_links=_links
    )


def of_request() -> Language:
    """The language that the visitor has chosen, or else the first that their browser asks for."""
    if not _is_translated():
        return ENGLISH
    asked = (code for code, quality in request.accept_languages if quality)
    return languages.first_of(chosen(), *(one for code in asked for one in (code, code[:2])))


def chosen() -> str | None:
    code = request.cookies.get(_COOKIE)
    return code if code in languages.available() else None


def markup(message: str, url: str = "", /, **values: object) -> Markup:
    """Translate a message whose [brackets] link to `url`. Values keep their own direction."""
    opening = Markup('<a href="{}">').format(url).replace("{", "%7B").replace("}", "%7D")
    linked = escape(_(message)).replace("]", Markup("</a>")).replace("[", opening)
    return linked.format(
        **{key: Markup("<bdi>{}</bdi>").format(one) for key, one in values.items()}
    )


def _is_translated() -> bool:
    if request.path.startswith("/api/"):
        return False
    return request.blueprint in _PAGES or request.endpoint in _FURTHER_ENDPOINTS


def _links() -> list[tuple[Language, str]]:
    """The address of this page in each language. None for an answer, which it would not show."""
    if request.method != "GET" or not _is_translated():
        return []
    return [(one, _this_page(("lang", code))) for code, one in languages.available().items()]


def _this_page(*more: tuple[str, str]) -> str:
    query = [*(pair for pair in request.args.items(multi=True) if pair[0] != "lang"), *more]
    path = quote("/" + request.path.lstrip("/"))  # Two slashes would name another host.
    return f"{path}?{urlencode(query)}".removesuffix("?")


def _remember_choice() -> Response | None:
    code = request.args.get("lang")
    if request.method != "GET" or not _is_translated() or code not in languages.available():
        return None
    response = make_response(redirect(_this_page()))
    secure = current_app.config["SESSION_COOKIE_SECURE"]
    response.set_cookie(_COOKIE, code, _KEPT_FOR, secure=secure, httponly=True, samesite="Lax")
    return response
