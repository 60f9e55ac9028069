"""The random value that a new passkey must sign, kept in the student's session."""

import os

from flask import session

_KEY = "passkey_challenge"


def new_challenge() -> str:
    """The session's challenge, in hex. Two open pages get the same one."""
    return str(session.setdefault(_KEY, os.urandom(32).hex()))


def take_challenge() -> bytes:
    """The challenge, which then no longer works."""
    return bytes.fromhex(session.pop(_KEY, os.urandom(32).hex()))
