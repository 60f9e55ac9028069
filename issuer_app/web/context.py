"""What a view knows about the request that it serves."""

import time
from collections.abc import Callable
from typing import Any, TypeVar

from flask import current_app
from sqlalchemy.orm import Session

from issuer_app.installation.site import Site

T = TypeVar("T")
GET_POST = ["GET", "POST"]


def current_site() -> Site:
    site: Site = current_app.extensions["site"]
    return site


def current_db() -> Session:
    return current_site().db


def cached(name: str, read: Callable[[], T], seconds: float = 30) -> T:
    """Keep an answer from the chain briefly, so that page views do not use up the node's quota."""
    if name not in _cache() or _cache()[name][0] < time.monotonic():
        _cache()[name] = (time.monotonic() + seconds, read())
    value: T = _cache()[name][1]
    return value


def forget_cached() -> None:
    current_app.extensions["cache"] = {n: (0, value) for n, (_, value) in _cache().items()}


def _cache() -> dict[str, tuple[float, Any]]:
    cache: dict[str, tuple[float, Any]] = current_app.extensions.setdefault("cache", {})
    return cache
