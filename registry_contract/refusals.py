"""Telling what a node's JSON-RPC error means. Nodes agree on few codes, so words count too."""

from __future__ import annotations

import re
from typing import Any

BUSY_STATUSES = (429, 502, 503, 504)

# A limit on requests, or a backend behind a load balancer that lacks the newest block.
_PASSING = re.compile(
    r"rate.?limit|request rate|too many requests|per second|request count"
    r"|(header|block) not found|unknown block|could not be found",
    re.IGNORECASE,
)


def is_passing(error: Any) -> bool:
    """Whether the same request may well succeed in a moment."""
    if not isinstance(error, dict):
        return False
    return error.get("code") == 429 or bool(_PASSING.search(str(error.get("message"))))


def is_revert(error: Any) -> bool:
    """Whether the error comes from running the contract, and not from the node."""
    if not isinstance(error, dict):
        return False
    return (
        error.get("code") == 3 or "revert" in f"{error.get('message')} {error.get('data')}".lower()
    )
