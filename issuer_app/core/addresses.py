"""Checking e-mail addresses."""

import re
from functools import lru_cache

from email_validator import EmailNotValidError, validate_email

from diploma_format.translation import _
from issuer_app.core.errors import Refusal

# Valid at any valid domain of this length, so only the domain needs the slow, full check.
_PLAIN_ADDRESS = re.compile(r"(?=.{1,64}@)[\w+-]+(?:\.[\w+-]+)*@([\w.-]{1,180})", re.ASCII)


def email_fault(value: str) -> str | None:
    plain = _PLAIN_ADDRESS.fullmatch(value)
    if plain and _is_domain(plain[1]):
        return None
    return _full_email_fault(value)


@lru_cache(maxsize=4096)
def _is_domain(domain: str) -> bool:
    # An xn-- domain is measured again once decoded, and may then be too long.
    return "xn--" not in domain.lower() and _full_email_fault(f"a@{domain}") is None


def _full_email_fault(value: str) -> str | None:
    try:
        validate_email(value, check_deliverability=False, test_environment=True)
    except EmailNotValidError as error:
        return _("{typed} is not an e-mail address.", typed=repr(value)) + f" {error}"
    return None


def checked_address(email: str) -> str:
    if fault := email_fault(email.strip()):
        raise Refusal(fault)
    return email.strip().lower()
