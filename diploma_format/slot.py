"""The slot in which a sealed file holds its proof, since a proof line would break the seal.

It lies in the signature's value, which the signature does not cover, and is found by its marker.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from diploma_format.errors import FormatError

HASHES = 32
EMPTY = b"diploma-proof-slot" + bytes(1 + 32 * HASHES)
"""What the signature holds. The file has it in upper-case hexadecimal."""
MARKER = b"diploma-proof-slot".hex().upper().encode()

_DIGITS = 2 + 64 * HASHES


def split(data: bytes) -> tuple[bytes, tuple[bytes, ...]]:
    """The file with its slot emptied, and the proof. Anything but a plain proof is content."""
    if data.count(MARKER) != 1:
        return data, ()
    start = data.find(MARKER) + len(MARKER)
    text = data[start : start + _DIGITS]
    if not re.fullmatch(b"[0-9A-F]{%d}" % _DIGITS, text):
        return data, ()
    held = bytes.fromhex(text.decode())
    end = 1 + 32 * held[0]
    if held[0] > HASHES or any(held[end:]):
        return data, ()
    proof = tuple(held[at : at + 32] for at in range(1, end, 32))
    return data[:start] + b"0" * _DIGITS + data[start + _DIGITS :], proof


def filled(content: bytes, proof: Sequence[bytes]) -> bytes:
    if content.count(MARKER) != 1 or MARKER + b"0" * _DIGITS not in content:
        raise FormatError("A sealed file must have exactly one slot, and that must be empty.")
    start = content.find(MARKER) + len(MARKER)
    text = (bytes([len(proof)]) + b"".join(proof)).hex().upper().encode()
    return content[:start] + text + content[start + len(text) :]
