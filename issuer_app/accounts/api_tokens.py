"""A school's API tokens."""

from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from issuer_app.accounts.models import ApiToken
from issuer_app.core.errors import NotFound
from issuer_app.core.tokens import hashed, new_token
from issuer_app.schools.models import School


def create(db: Session, school: School, label: str, by: str) -> str:
    """Make a token and return it. It cannot be shown again. Its prefix is for secret scanners."""
    token = f"diploma_{new_token()}"
    db.add(ApiToken(school_id=school.id, label=label, hash=hashed(token), created_by=by))
    return token


def find(db: Session, token: str) -> ApiToken | None:
    return db.scalar(select(ApiToken).filter_by(hash=hashed(token)))


def of(db: Session, school: School) -> Sequence[ApiToken]:
    query = select(ApiToken).filter_by(school_id=school.id).order_by(ApiToken.created_at)
    return db.scalars(query).all()


def remove(db: Session, school: School, token_id: str) -> str:
    """Delete a token, and return its label."""
    token = db.get(ApiToken, token_id)
    if token is None or token.school_id != school.id:
        raise NotFound("There is no such token.")
    db.delete(token)
    return token.label
