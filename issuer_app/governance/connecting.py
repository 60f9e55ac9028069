"""Changing a school's seal, sign-in and badges. Each change is logged and mailed."""

import secrets
from typing import TYPE_CHECKING

from issuer_app.badges import status
from issuer_app.badges.keys import BadgeKey
from issuer_app.designs import services as designs
from issuer_app.designs.bundles import Bundle
from issuer_app.governance.staffing import announce
from issuer_app.installation.site import Site
from issuer_app.integrations import providers, seals
from issuer_app.integrations.models import IdentityProvider
from issuer_app.schools.models import School

if TYPE_CHECKING:
    from diploma_format.render.sealing.keys import FileKey, TokenKey


def set_seal(
    site: Site, school: School, key: "FileKey | TokenKey", timestamp_url: str, by: str
) -> None:
    trial = designs.specimen(Bundle(), "Trial")
    stored = seals.keep(site.db, site.vault, school, key, timestamp_url.strip(), trial)
    announce(site.db, school, by, f"seal diplomas as {stored.subject}")


def remove_seal(site: Site, school: School, by: str) -> None:
    seals.remove(site.db, school)
    announce(site.db, school, by, "stop sealing diplomas")


def set_provider(
    site: Site, school: School, provider: IdentityProvider, secret: str, by: str
) -> None:
    providers.keep(site, school, provider, secret)
    announce(site.db, school, by, f"let {provider.issuer} sign in staff and graduates")


def remove_provider(site: Site, school: School, by: str) -> None:
    providers.remove(site.db, school)
    announce(site.db, school, by, "stop using the school’s own sign-in")


def host_status_lists(site: Site, school: School, url: str, by: str) -> None:
    status.host_at(school, url)
    announce(
        site.db, school, by, f"host badges’ status lists at {school.badge_url or 'the portal'}"
    )


def replace_badge_key(site: Site, school: School, by: str) -> None:
    """Earlier badges then fail their check, as their list has another issuer."""
    BadgeKey(secrets.token_bytes(32)).keep_for(site.vault, school)
    announce(site.db, school, by, "replace the key for badges")
