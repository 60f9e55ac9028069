"""Keeping a school's identity provider."""

from collections.abc import Sequence

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from diploma_format.translation import _
from issuer_app.core import extras
from issuer_app.core.errors import NotFound, Refusal
from issuer_app.core.settings import Settings
from issuer_app.installation.site import Site
from issuer_app.integrations import outside
from issuer_app.integrations.models import IdentityProvider
from issuer_app.schools.models import School

WELL_KNOWN = "/.well-known/openid-configuration"


def keep(site: Site, school: School, provider: IdentityProvider, secret: str) -> None:
    """Store the provider, and ask the operator to approve it. An empty secret keeps the old one."""
    extras.require("sso")
    provider.issuer = secure(site.settings, provider.issuer.strip().removesuffix(WELL_KNOWN))
    earlier = site.db.get(IdentityProvider, school.id)
    if secret:
        provider.encrypted_secret = site.vault.encrypt(secret.encode(), _label(school.id))
    elif earlier and earlier.issuer.rstrip("/") == provider.issuer.rstrip("/"):
        # Only then, as it must never be shown to another provider.
        provider.encrypted_secret = earlier.encrypted_secret
    else:
        raise Refusal("Give the client secret.")
    provider.school_id = school.id
    site.db.merge(provider)
    outside.ask(site.db, school, provider.issuer)


def remove(db: Session, school: School) -> None:
    db.execute(delete(IdentityProvider).filter_by(school_id=school.id))


def of(db: Session, school: School) -> IdentityProvider:
    if (provider := db.get(IdentityProvider, school.id)) is None:
        raise NotFound(_("{school} has no sign-in of its own here.", school=school.name))
    return provider


def offered(db: Session) -> Sequence[School]:
    """The schools whose sign-in can be used."""
    every = db.scalars(select(IdentityProvider).join(School).order_by(School.name)).all()
    return [one.school for one in every if outside.is_approved(db, one.issuer)]


def secret_of(site: Site, provider: IdentityProvider) -> str:
    return site.vault.decrypt(provider.encrypted_secret, _label(provider.school_id)).decode()


def redirect_uri(settings: Settings, school: School) -> str:
    """The school's own redirect URI, so that no provider's answer can be taken for another's."""
    return f"{settings.portal_url}/sso/{school.slug}/callback"


def secure(settings: Settings, url: str) -> str:
    """The URL, if it is one over which secrets may travel."""
    if not outside.origin_of(url).startswith("https:") and not settings.development:
        raise Refusal(f"{url} must start with https://.")
    return url


def _label(school_id: int) -> str:
    return f"provider secret of school {school_id}"
