"""Rate limits, shared through Redis where there is one."""

import hmac
import time
from math import ceil

from flask import Flask, current_app, request
from limits import parse
from limits.errors import StorageError
from limits.storage import MemoryStorage, RedisStorage
from limits.strategies import FixedWindowRateLimiter
from werkzeug.exceptions import TooManyRequests

from diploma_format.translation import _
from issuer_app.installation.site import Site
from issuer_app.web.context import current_site


def init_app(app: Flask, site: Site) -> None:
    limiters = [FixedWindowRateLimiter(MemoryStorage())]
    if url := site.settings.redis_url:
        uri = url.replace("unix://", "redis+unix://")
        limiters.insert(0, FixedWindowRateLimiter(RedisStorage(uri, wrap_exceptions=True)))
    app.extensions["limiters"] = limiters


def throttle(rate: str, subject: str | None = None) -> None:
    """Count this request for its view and `subject`, by default the client's network address."""
    name = f"{request.endpoint} {(subject or request.remote_addr or '').strip().lower()}"
    secret = current_site().vault.derive("rate limits")  # Keeps addresses out of Redis.
    key, limit = hmac.new(secret, name.encode(errors="replace"), "sha256").hexdigest(), parse(rate)
    for limiter in current_app.extensions["limiters"]:
        try:
            if limiter.hit(limit, key):
                return
            wait = ceil(limiter.get_window_stats(limit, key).reset_time - time.time())
        except StorageError:
            continue  # With Redis down, each process counts for itself.
        message = _(
            "That was too many attempts. Try again in {minutes} minutes.", minutes=ceil(wait / 60)
        )
        raise TooManyRequests(message, retry_after=wait)
