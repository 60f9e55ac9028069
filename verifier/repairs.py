"""Guessing which file was issued, from one that mail or a viewer has changed.

A guess proves nothing until the registry knows it, so a wrong one is harmless.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from diploma_format import MAX_FILE_BYTES
from diploma_format.record import RECORD_START
from diploma_format.slot import MARKER

_ENDING = rb"\nstartxref\n[0-9]{1,20}\n%%EOF"


def repairs(data: bytes) -> Iterator[bytes]:
    """At most 8 files that differ from `data` only in line ends and in what surrounds the PDF."""
    if len(data) > MAX_FILE_BYTES or data.count(RECORD_START) != 1:
        return
    for text in _line_ends(data):
        record = text.find(RECORD_START)
        ending = re.compile(_ENDING).search(text, max(record, text.find(MARKER)))
        if ending is None:
            continue
        # A prefix may mention %PDF-, and so may the PDF itself.
        starts = {text.find(b"%PDF-", 0, record), text.rfind(b"%PDF-", 0, record)} - {-1}
        for start in sorted(starts):
            repaired = text[start : ending.end()] + b"\n"
            if repaired != data:
                yield repaired


def _line_ends(data: bytes) -> Iterator[bytes]:
    yield data
    if b"\r\n" in data:
        yield data.replace(b"\r\n", b"\n")
    if b"\r\r\n" in data:
        yield data.replace(b"\r\r\n", b"\n")
    if b"\r" + RECORD_START in data:
        yield data.replace(b"\r", b"\n")
