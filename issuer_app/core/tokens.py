"""Random secrets that are handed out once and stored only as hashes."""

import secrets
from hashlib import sha256


def new_token() -> str:
    return secrets.token_urlsafe(32)


def hashed(token: str) -> bytes:
    """The hash under which a token is stored. A token is too random to need stretching."""
    return sha256(token.encode(errors="replace")).digest()
