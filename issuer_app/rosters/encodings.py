"""Which encoding a text file is in.

Unicode shows itself. A legacy code page does not, so the file's words are read under each. One
reading is taken only if it has no doubtful word and every other is ruled out by a garbled word
or by two odd ones. Otherwise the school is asked.
"""

import codecs
import re
from itertools import islice
from typing import NamedTuple

from issuer_app.rosters.options import Ambiguous, BadOption
from issuer_app.rosters.spelling import Doubt, doubt
from issuer_app.rosters.tables import NotARoster, TooLarge

# Commonest first: of those that read a file alike, the first is named.
CODE_PAGES = {
    "windows-1252": "Western European",
    "windows-1250": "Central European",
    "windows-1251": "Cyrillic",
    "windows-1253": "Greek",
    "windows-1254": "Turkish",
    "windows-1257": "Baltic",
    "windows-1255": "Hebrew",
    "windows-1256": "Arabic",
    "windows-1258": "Vietnamese",
    "mac-roman": "Western European, Mac",
    "mac-latin2": "Central European, Mac",
    "mac-cyrillic": "Cyrillic, Mac",
    "cp850": "Western European, DOS",
    "cp437": "American, DOS",
    "cp852": "Central European, DOS",
    "cp866": "Cyrillic, DOS",
    "cp737": "Greek, DOS",
    "cp857": "Turkish, DOS",
    "cp775": "Baltic, DOS",
    "iso-8859-15": "Western European, ISO",
    "iso-8859-2": "Central European, ISO",
    "iso-8859-7": "Greek, ISO",
    "koi8-u": "Cyrillic, KOI8",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
}
MAX_LEGACY_WORD_BYTES = 4_000_000

# Almost any bytes pass for words in these scripts, so passing proves nothing.
_NEVER_ASSUMED = {"windows-1255", "windows-1256", "cp874", "cp932", "gb18030", "cp950", "cp949"}
_MARKS = {  # UTF-32's mark begins with UTF-16's, so it comes first.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Python's codecs include escapes and compressors, which no file is saved in.
_CHARACTER_SET = re.compile("utf-(8|16|32)|ascii|cp|iso8859|mac|koi8|gb|big5|euc|shift_jis|tis")
_BINARY = re.compile(rb"[\x00-\x08\x0e-\x19]")
# The second byte of an East Asian character can be any from @ upwards.
_NON_ASCII_WORD = re.compile(rb"(?<![@-\xff])[@-\x7f]*+[\x80-\xff][@-\xff0-9]*")
_WORDS_JUDGED = 500
_FEWEST_CHOICES = 4


class _Reading(NamedTuple):
    encoding: str
    words: list[str]
    doubts: int


def encoding_of(data: bytes, chosen: str | None) -> str:
    """A byte-order mark outranks the choice: it cannot be there by chance."""
    if chosen:
        _check_known(chosen)
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    if unmarked := _unmarked_utf16(data[:4096]):
        return unmarked
    if chosen:
        return chosen
    head = data[:4096]
    if len(_BINARY.findall(head)) * 50 > len(head):
        raise NotARoster("This is not a roster. Save it as CSV, XLSX, XLS or ODS.")
    try:
        data.decode()
    except UnicodeDecodeError:
        words = _non_ascii_words(data)
        # UTF-8 with a few bad bytes is still UTF-8; the cells that hold them are refused.
        broken = sum("\ufffd" in word.decode(errors="replace") for word in words)
        if broken * 2 >= len(words):
            return _code_page(words)
    return "utf-8"


def _check_known(encoding: str) -> None:
    try:
        known = _CHARACTER_SET.match(codecs.lookup(encoding).name)
    except (LookupError, ValueError):
        known = None
    if not known:
        raise BadOption(f"{encoding!r} is not an encoding. Try one such as windows-1250.")


def _unmarked_utf16(head: bytes) -> str | None:
    """Recognise UTF-16 without a mark by its zero bytes, as most of a roster is ASCII."""
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) * 10 < len(head) or min(even, odd) * 4 >= max(even, odd):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _non_ascii_words(data: bytes) -> list[bytes]:
    words = list(dict.fromkeys(match[0] for match in _NON_ASCII_WORD.finditer(data)))
    if sum(map(len, words)) > MAX_LEGACY_WORD_BYTES:
        raise TooLarge("This file is too large to work out its encoding. Save it as CSV in UTF-8.")
    return words


def _code_page(words: list[bytes]) -> str:
    readings = sorted(_readings(words), key=lambda reading: reading.doubts)
    possible = sum(reading.doubts < Doubt.GARBLED for reading in readings)
    best = readings[0]
    if possible == 1 and best.doubts == 0 and best.encoding not in _NEVER_ASSUMED:
        return best.encoding
    offered = readings[: max(possible, _FEWEST_CHOICES)]
    telling = _telling_words(offered)
    raise Ambiguous(
        "The file does not say which encoding its letters are in. Which of these is spelt "
        "correctly? If none is, save the roster as a workbook or as CSV in UTF-8.",
        "encoding",
        [
            (encoding, f"{', '.join(read[at][:40] for at in telling)}: {CODE_PAGES[encoding]}")
            for encoding, read, _ in offered
        ],
    )


def _readings(words: list[bytes]) -> list[_Reading]:
    """The different ways to read the words, cut down to those that are judged."""
    words = _most_varied_first(words)
    joined = b"\n".join(words)
    readings: dict[str, _Reading] = {}
    for encoding in CODE_PAGES:
        try:
            text = joined.decode(encoding)
        except UnicodeDecodeError:
            continue
        if text not in readings:
            judged = text.split("\n", _WORDS_JUDGED)[:_WORDS_JUDGED]
            readings[text] = _Reading(encoding, judged, sum(map(doubt, judged)))
    return list(readings.values())


def _most_varied_first(words: list[bytes]) -> list[bytes]:
    """Sort the words so that the first few hold every byte value in the file between them."""
    seen: set[int] = set()
    novel = []
    for word in words:
        if not seen.issuperset(word):
            seen.update(word)
            novel.append(word)
    return list(dict.fromkeys(novel + words))


def _telling_words(readings: list[_Reading]) -> list[int]:
    """The places of a few words that, between them, tell all the readings apart."""
    places: list[int] = []
    told_apart = 1
    for at in range(len(readings[0].words)):
        spellings = {tuple(reading.words[place] for place in (*places, at)) for reading in readings}
        if len(spellings) > told_apart:
            places.append(at)
            told_apart = len(spellings)
    return list(islice(dict.fromkeys([*places, *range(len(readings[0].words))]), len(places) + 2))
