"""Which characters a diploma may hold, whatever the fonts offer."""

import re
import unicodedata

from diploma_format.render.errors import Unprintable

# Correct spelling needs these, and no font needs a glyph for them: the zero-width space, the two
# joiners, the three direction marks (which override nothing), the variation selectors and
# Mongolian's vowel separator.
_INVISIBLE = re.compile("[\u200b-\u200f\u061c\u180b-\u180f\ufe00-\ufe0f\U000e0100-\U000e01ef]")

_REFUSED_CATEGORIES = {
    "Cc": "is a control character",
    "Cf": "is an invisible formatting character",
    "Cn": "is not a known character",
    "Co": "is a private-use character",
    "Cs": "is half of a character",
    "Zl": "is a line break",
    "Zp": "is a line break",
}
# unicodedata has no names for control characters; these are the ones found in spreadsheets.
_CONTROL_NAMES = {"\0": "NULL", "\t": "TAB", "\n": "LINE FEED", "\r": "CARRIAGE RETURN"}


def visible(text: str) -> str:
    """The characters of `text` that need a glyph."""
    return _INVISIBLE.sub("", text)


def check_characters(text: str) -> None:
    """Raise `Unprintable` for a character that could hide or disguise what the text says."""
    if text.isprintable():
        return
    for char in visible(text):
        if cause := _REFUSED_CATEGORIES.get(unicodedata.category(char)):
            raise unprintable(char, cause)


def unprintable(char: str, cause: str, advice: str = "Remove or replace it.") -> Unprintable:
    name = unicodedata.name(char, _CONTROL_NAMES.get(char, "unnamed"))
    return Unprintable(f"U+{ord(char):04X} ({name}) {cause}. {advice}")
