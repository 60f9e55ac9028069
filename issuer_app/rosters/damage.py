"""Signs that a cell was spoilt before it reached us. It is refused, never repaired."""

import re
import unicodedata
from functools import lru_cache

from issuer_app.rosters.spelling import Doubt, doubt

_RETYPE = "Type it again, and save the roster as a workbook or as CSV in UTF-8."

_CONTROL = re.compile(
    "[\x00-\x08\x0e-\x1f\x7f-\x9f\u202d\u202e\ud800-\udfff\ufffe\uffff]"  # U+202D, E reorder text.
)
_FORMULA_ERROR = re.compile(r"#(N/[AD]|NV|[^\W\d][\w/¡ ]+[!?]|¡\w+!|¿\w+\?|##+)|Err:\d{3}")
_ROUNDED_NUMBER = re.compile(r"\d([.,]\d+)?E\+\d\d")
_ESCAPE = re.compile(
    r"&(#\d+|#x[\da-fA-F]+|amp|apos|quot|nbsp|szlig"
    r"|[A-Za-z](acute|grave|uml|circ|tilde|cedil|slash|ring|caron));"
)
_QUESTION_MARK_FOR_LETTER = re.compile(r"\?[\w?]|(^|\s)\?\S|^\S*\?$")
# UTF-8 of which a byte was dropped, and Central European letters read as Western symbols.
_STRAY_SYMBOL = re.compile("[a-z][ÃÅÄ]|â€|[A-Za-z][£¥±³¹¼¾¿¶¤¦¨¬¯¸][a-z]")
_TWO_BYTES = re.compile("[^\x00-\x7f]{2}")
_MISREAD_AS = ("cp1252", "latin-1", "cp1250", "cp1251", "cp1254", "cp1257", "mac-roman", "cp850")
# Nearly every cell is cleared by this one search.
_WORTH_A_LOOK = re.compile("[?#&+:\x00-\x1f\x7f-\U0010ffff]")


def damage(cell: str, *, may_ask: bool) -> str | None:
    """What is wrong with the text, if anything. With `may_ask`, it may end in a question mark."""
    if not _WORTH_A_LOOK.search(cell):
        return None
    text = cell.strip()
    if _FORMULA_ERROR.fullmatch(text):
        return f"{text} is a spreadsheet's error, not a value."
    if _ROUNDED_NUMBER.fullmatch(text):
        return f"A spreadsheet has rounded this number to {text}. Enter it again as text."
    if "\ufffd" in text or _has_lost_letters(text, may_ask):
        return f"Letters have been lost from {text!r}. {_RETYPE}"
    if _STRAY_SYMBOL.search(text) or _ESCAPE.search(text) or _has_misread_utf8(cell):
        return f"Letters have been garbled in {text!r}. {_RETYPE}"
    if control := _CONTROL.search(cell):
        return f"{text!r} holds a control character, U+{ord(control[0]):04X}. Type it again."
    return None


def _has_lost_letters(text: str, may_ask: bool) -> bool:
    if "?" not in text:
        return False
    return not may_ask or ("://" not in text and bool(_QUESTION_MARK_FOR_LETTER.search(text)))


def _has_misread_utf8(cell: str) -> bool:
    return bool(_TWO_BYTES.search(cell)) and any(map(_is_misread_utf8, cell.split(" ")))


@lru_cache(maxsize=16_384)
def _is_misread_utf8(word: str) -> bool:
    """Whether the word is UTF-8 that was read in some code page, as SÃ¸ren is."""
    for code_page in _MISREAD_AS:
        try:
            meant = unicodedata.normalize("NFC", word.encode(code_page).decode())
        except UnicodeError:
            continue
        if meant == word:
            continue
        # A short, real word can be UTF-8 by chance (Лі, Рі), so a tie counts only in other words.
        tie_counts = len(meant) > 3 or not word.isalpha()
        if doubt(meant) < doubt(word) or (tie_counts and doubt(meant) is Doubt.NONE):
            return True
    return False
