"""Doing a request once, however often a client sends it."""

import hmac
from collections.abc import Callable
from typing import NamedTuple

from issuer_app.api.models import IdempotencyKey
from issuer_app.core.database import insert_if_absent
from issuer_app.core.errors import Refusal
from issuer_app.installation.site import Site
from issuer_app.schools.models import School


class Done(NamedTuple):
    diploma_ids: list[str]
    outcomes: list[str]
    """One for each id, or none."""


def once(
    site: Site, school: School, key: str | None, request: bytes, act: Callable[[], Done]
) -> Done:
    """What `act` returned the first time that this key was used.

    If that was cut off, or is still running, `act` runs again. Every action here allows that.
    """
    if key is None:
        return act()
    secret = site.vault.lasting("idempotency")
    key_hash, request_hash = (hmac.digest(secret, one, "sha256") for one in (key.encode(), request))
    with site.transaction() as db:
        hashes = {"key_hash": key_hash, "request_hash": request_hash}
        insert_if_absent(db, IdempotencyKey, school_id=school.id, **hashes)
    stored = site.db.get_one(IdempotencyKey, (school.id, key_hash))
    if stored.request_hash != request_hash:
        raise Refusal("This Idempotency-Key was used for a different request.")
    if stored.diploma_ids is None:
        stored.diploma_ids, stored.outcomes = act()
    return Done(stored.diploma_ids, stored.outcomes or [])
