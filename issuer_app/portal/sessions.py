"""Who is signed in. The cookie only names a row, so the server can end any session."""

from collections.abc import Sequence
from datetime import timedelta

from flask import Flask, session
from flask_login import LoginManager, UserMixin, current_user, login_user, logout_user

from issuer_app.accounts.models import Account, Visit
from issuer_app.core.database import now
from issuer_app.core.tokens import hashed, new_token
from issuer_app.web.context import current_db, current_site

_ACCOUNT_LIFETIME = timedelta(hours=12)
_STUDENT_LIFETIME = timedelta(hours=2)


class _Visitor(UserMixin):  # type: ignore[misc]
    def __init__(self, token: str, visit: Visit) -> None:
        self.id, self.visit = token, visit


def init_app(app: Flask) -> None:
    LoginManager(app).user_loader(_load)


def start(who: Account | str, student_ids: Sequence[str] = ()) -> None:
    """Sign in an account, or a student by the address that they have proved and their records."""
    end()
    token, db = new_token(), current_db()
    if isinstance(who, Account):
        visit = Visit(account=who, expires_at=now() + _ACCOUNT_LIFETIME)
    else:
        visit = Visit(
            address=who, student_ids=" ".join(student_ids), expires_at=now() + _STUDENT_LIFETIME
        )
    visit.hash = hashed(token)
    db.add(visit)
    db.flush()
    login_user(_Visitor(token, visit))


def end() -> None:
    site = current_site()
    if current_user.is_authenticated:
        site.db.query(Visit).filter_by(hash=hashed(current_user.id)).delete()
    logout_user()
    session.clear()


def signed_in_account() -> Account | None:
    return current_user.visit.account if current_user.is_authenticated else None


def signed_in_address() -> str | None:
    return current_user.visit.address if current_user.is_authenticated else None


def opened_student_ids() -> list[str]:
    return current_user.visit.student_ids.split() if current_user.is_authenticated else []


def _load(token: str) -> _Visitor | None:
    visit = current_db().get(Visit, hashed(token))
    return _Visitor(token, visit) if visit and visit.expires_at > now() else None
