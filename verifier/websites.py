"""Fetching the trust file that a school publishes on its own website."""

from __future__ import annotations

import re
import urllib.request
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlsplit

from verifier.facts import Unavailable
from verifier.trust import (
    MAX_TRUST_BYTES,
    WELL_KNOWN_PATH,
    TrustedRegistry,
    TrustError,
    parse_trust,
)

_DOMAIN = r"(?i)(?:https?://)?((?:localhost|[\w-]+(?:\.[\w-]+)+)(?::[0-9]{1,5})?)"


def domain_in(text: str) -> str | None:
    """The domain that was typed, or pasted as an address. None if the text is more like a path."""
    found = re.fullmatch(_DOMAIN + ("(?:/.*)?" if "://" in text else "/?"), text.strip())
    return found[1].lower() if found and not found[1].lower().endswith(".json") else None


def published_trust(domain: str, timeout: float) -> list[TrustedRegistry]:
    """The registries that a site names, read over HTTPS. Raises `TrustError` or `Unavailable`."""
    url = f"https://{domain}{WELL_KNOWN_PATH}"
    opener = urllib.request.build_opener(_SameSite)
    opener.addheaders = [("User-Agent", "diploma-verify")]
    try:
        with opener.open(url, timeout=timeout) as response:
            return parse_trust(response.read(MAX_TRUST_BYTES), url)
    except HTTPError as error:
        if error.code in (404, 410):
            raise TrustError(
                f"{domain} publishes no trust file at {WELL_KNOWN_PATH}. Ask the school for one."
            ) from None
        raise Unavailable(f"{domain} answered with HTTP {error.code}.") from None
    except (OSError, HTTPException, UnicodeError) as error:
        cause = getattr(error, "reason", None) or error
        raise Unavailable(f"{domain} could not be reached over HTTPS: {cause}.") from None


class _SameSite(urllib.request.HTTPRedirectHandler):
    """Follows a redirect only over HTTPS, and to the same host with or without `www.`."""

    def redirect_request(self, req: urllib.request.Request, *rest: Any) -> Any:
        old, new = urlsplit(req.full_url), urlsplit(rest[-1])
        hosts = {(one.hostname or "").removeprefix("www.") for one in (old, new)}
        if new.scheme != "https" or len(hosts) > 1:
            raise TrustError(
                f"{old.netloc} points to {new.scheme}://{new.netloc} for its trust file, which "
                "is another site or is not secure. If that is the school's, add it by its own name."
            )
        return super().redirect_request(req, *rest)
