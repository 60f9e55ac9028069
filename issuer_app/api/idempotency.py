"""Doing a request once, however often a client sends it."""

import hmac
from collections.abc import Callable

from issuer_app.api.models import IdempotencyKey
from issuer_app.core.database import insert_if_absent
from issuer_app.core.errors import Refusal
from issuer_app.installation.site import Site
from issuer_app.schools.models import School


def once(
    site: Site, school: School, key: str | None, request: bytes, act: Callable[[], list[str]]
) -> list[str]:
    """The diploma ids that `act` gave the first time.

    If that was cut off, or is still running, `act` runs again. Every action here allows that.
    """
    if key is None:
        return act()
    secret = site.vault.derive("idempotency")
    key_hash, request_hash = (hmac.digest(secret, one, "sha256") for one in (key.encode(), request))
    with site.transaction() as db:
        hashes = {"key_hash": key_hash, "request_hash": request_hash}
        insert_if_absent(db, IdempotencyKey, school_id=school.id, **hashes)
    stored = site.db.get_one(IdempotencyKey, (school.id, key_hash))
    if stored.request_hash != request_hash:
        raise Refusal("This Idempotency-Key was used for a different request.")
    diploma_ids = stored.diploma_ids
    if diploma_ids is None:
        diploma_ids = stored.diploma_ids = act()
    return diploma_ids
