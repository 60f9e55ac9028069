"""How a log links up, and what of it goes on chain. docs/privacy.md has the same in words."""

from hashlib import sha256

FORMAT = "diploma-log/1"


def first_head(school_address: str, log_id: str) -> bytes:
    return sha256(f"{FORMAT} {school_address.lower()} {log_id}".encode()).digest()


def commitment(salt: bytes, details: str) -> bytes:
    """The salted hash of an entry's details. Without the salt, no guess can be confirmed."""
    return sha256(salt + details.encode()).digest()


def next_head(head: bytes, committed: bytes, at: str, action: str) -> bytes:
    return sha256(head + committed + f"{at} {action}".encode()).digest()


def anchor(head: bytes) -> bytes:
    """The hash that is stamped to say that the log reached this head, which stays off chain."""
    return sha256(b"reached " + head).digest()


def sequel(head: bytes) -> bytes:
    """The hash that is stamped with the next anchor, so that a log cut off here is found out."""
    return sha256(b"continued " + head).digest()
