"""The forms in which names, student numbers and awards are compared.

Stored columns hold these forms, so a change here needs a migration.
"""

import re
import unicodedata
from datetime import date
from functools import lru_cache
from hashlib import sha256

AwardKey = tuple[str, date]

_ACCENTS = re.compile("[\u0300-\u036f'’]")
_STROKES = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe"})
# Of all marks and signs, only + and # tell two qualifications apart, as in C++ and C#.
_SEPARATORS = re.compile(r"[\s!-\"$-*,-/:-@\[-`{-~\u00a1-\u00bf\u2010-\u2027\u3001\u3002\u30fb]+")
_NO_NUMBER = {"na", "none", "null", "nil", "tba", "tbc", "tbd", "unknown", "pending"}


def folded(text: str) -> str:
    """The text without case, accents or apostrophes."""
    plain = text.casefold()
    if plain.isascii() and "'" not in plain:
        return plain
    return _ACCENTS.sub("", unicodedata.normalize("NFKD", plain)).translate(_STROKES)


def name_key(name: str) -> str:
    """The words of a name, whatever their order, case, accents and punctuation."""
    return " ".join(sorted(words_in(name)))


def words_in(text: str) -> list[str]:
    """The text's words in their order, without case, accents or punctuation."""
    return list(filter(None, _SEPARATORS.split(folded(text))))


def number_key(number: str) -> str:
    """A student number without the leading zeros that spreadsheets drop. "" for a placeholder."""
    key = _plain_number(number).lstrip("0")
    return "" if key in _NO_NUMBER else key


def same_number(one: str, other: str) -> bool:
    """Whether two numbers are the same, leading zeros and all."""
    return _plain_number(one) == _plain_number(other)


@lru_cache(maxsize=1024)
def award_key(qualification: str, awarded_on: date) -> AwardKey:
    """What tells one award of a student from another."""
    return _SEPARATORS.sub("", folded(qualification)), awarded_on


def likeness(name: str, qualification: str, awarded_on: date) -> bytes:
    """A short hash that is the same for diplomas with the same name, qualification and date."""
    title, day = award_key(qualification, awarded_on)
    return sha256(f"{name_key(name)}\n{title}\n{day}".encode()).digest()[:12]


def _plain_number(number: str) -> str:
    return _SEPARATORS.sub("", number.casefold())
