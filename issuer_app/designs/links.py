"""The page to which the link on a diploma leads."""

import re

from sqlalchemy.orm import Session

from issuer_app.audit import log
from issuer_app.core.errors import Refusal
from issuer_app.core.settings import Settings
from issuer_app.schools.models import School

CHECK_PATH = "/check"
PLAIN_URL = re.compile(r"https://[\w.-]+(:[0-9]{1,5})?(/[\w./~-]*)?", re.ASCII)
NO_PAGE = (
    "The codes lead to no page, so a phone shows only digits. Give the portal its address, or the "
    "school its own page with `diploma school check-page`."
)

_MAX_PAGE_CHARACTERS = 80  # With more, a full code's modules would be too small to scan.


def check_page(settings: Settings, school: School) -> str:
    """The page to which the school's codes lead, or "" if there is none."""
    if school.check_url:
        return school.check_url
    has_portal = settings.public_url or settings.development
    if not has_portal:
        return ""
    return portal_in_ascii(settings) + CHECK_PATH


def portal_in_ascii(settings: Settings) -> str:
    """The portal's address as codes and badges hold it."""
    scheme, _, host = settings.portal_url.partition("://")
    return f"{scheme}://{host.encode('idna').decode()}"


def lead_to(db: Session, school: School, url: str, by: str) -> None:
    """Make the school's future codes lead to its own page or, with empty text, to the portal."""
    url = url.strip()
    page = url if "://" in url else f"https://{url}"
    if url and not (PLAIN_URL.fullmatch(page) and len(page) <= _MAX_PAGE_CHARACTERS):
        raise Refusal(
            "Give an https:// address such as https://example.edu/verify.html, of at most "
            f"{_MAX_PAGE_CHARACTERS} plain characters, and without ? or #."
        )
    school.check_url = page if url else None
    log.write(
        db, school.id, "setting", by, f"to make codes lead to {page if url else 'the portal'}"
    )
