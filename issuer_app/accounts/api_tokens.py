"""A school's API tokens."""

from collections.abc import Sequence

from sqlalchemy import delete, select

from issuer_app.accounts.models import ApiToken
from issuer_app.core.errors import NotFound
from issuer_app.core.tokens import hashed, new_token
from issuer_app.installation.site import Site
from issuer_app.schools.models import School


def create(site: Site, school: School, label: str) -> str:
    """The token, which cannot be shown again. Its prefix lets secret scanners find it."""
    token = f"diploma_{new_token()}"
    site.db.add(ApiToken(school_id=school.id, label=label, hash=hashed(token)))
    site.db.commit()
    return token


def find(site: Site, token: str) -> ApiToken | None:
    return site.db.scalar(select(ApiToken).filter_by(hash=hashed(token)))


def of(site: Site, school: School) -> Sequence[ApiToken]:
    query = select(ApiToken).filter_by(school_id=school.id).order_by(ApiToken.created_at)
    return site.db.scalars(query).all()


def remove(site: Site, school: School, token_id: str) -> None:
    if not site.changed(delete(ApiToken).filter_by(school_id=school.id, id=token_id)):
        raise NotFound("There is no such token.")
    site.db.commit()
