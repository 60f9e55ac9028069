"""Who may open a page. Every view says so itself, and one that does not is closed to all."""

from collections.abc import Callable
from enum import Enum, auto
from typing import TypeVar

from flask import abort, current_app, redirect, request, url_for
from flask.typing import ResponseReturnValue

from issuer_app.accounts.models import Account, Role
from issuer_app.portal.sessions import signed_in_account, signed_in_address
from issuer_app.schools.models import School

View = TypeVar("View", bound=Callable[..., object])


class Who(Enum):
    ANYONE = auto()
    STUDENT = auto()
    ACCOUNT = auto()
    STAFF = auto()
    APPROVER = auto()
    OPERATOR = auto()


_ROLES = {
    Who.ACCOUNT: set(Role),
    Who.STAFF: {Role.PREPARER, Role.APPROVER},
    Who.APPROVER: {Role.APPROVER},
    Who.OPERATOR: {Role.OPERATOR},
}


def allow(who: Who) -> Callable[[View], View]:
    def mark(view: View) -> View:
        vars(view)["allowed"] = who
        return view

    return mark


def guard() -> ResponseReturnValue | None:
    """Check who may see the view, before it runs. The API has a guard of its own."""
    if request.endpoint in (None, "static") or request.path.startswith("/api/"):
        return None
    who = getattr(current_app.view_functions[str(request.endpoint)], "allowed", None)
    if who is Who.ANYONE:
        return None
    if who is Who.STUDENT:
        return None if signed_in_address() else redirect(url_for("students.sign_in"))
    account = signed_in_account()
    if account is None:
        return redirect(url_for("accounts.sign_in"))
    if who is None or account.role not in _ROLES[who]:
        abort(403, "Your role does not allow this.")
    return None


def current_account() -> Account:
    return signed_in_account() or abort(403)


def current_school() -> School:
    return current_account().school or abort(403)


def current_address() -> str:
    return signed_in_address() or abort(403)
