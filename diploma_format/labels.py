"""The captions under which a record's details are shown, on the page and by a verifier."""

from __future__ import annotations

import re
from functools import lru_cache

INITIALISMS = ("cgpa", "ects", "eqf", "gpa", "id", "isced", "orcid")


@lru_cache(maxsize=64)
def label(key: str) -> str:
    """The caption for a key of `Record.details`: "student_id" gives "Student ID"."""
    words = (word.upper() if word in INITIALISMS else word for word in re.split("[_ ]+", key))
    text = " ".join(words).strip()
    return text[:1].title() + text[1:]
