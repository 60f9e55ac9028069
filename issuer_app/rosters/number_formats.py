"""A number in an Excel workbook, as its cell shows it."""

import math
import re
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache

from issuer_app.rosters.doubts import Doubt
from issuer_app.rosters.tables import Cell, Doubtful, Unreadable

# The formats that a file names by number alone. Of a date's, only which parts it shows matters.
BUILT_IN = {
    0: "General",
    1: "0",
    2: "0.00",
    3: "#,##0",
    4: "#,##0.00",
    9: "0%",
    10: "0.00%",
    17: "mmm-yy",
    49: "@",
    **dict.fromkeys((14, 15, 16, 22, 27, 28, 29, 30, 31, 36, 50, 51, 54, 57, 58), "yyyy-mm-dd"),
    **dict.fromkeys((37, 38), "#,##0;(#,##0)"),
    **dict.fromkeys((39, 40), "#,##0.00;(#,##0.00)"),
}
TOO_MANY_DIGITS = Unreadable(
    "A spreadsheet keeps only 15 digits of a number, and this has more. Enter it again as text."
)
_UNKNOWN_FORMAT = Unreadable("This number's format cannot be reproduced. Enter it as text.")
_NO_SUCH_DATE = Unreadable("This is formatted as a date, but is not one. Enter it as text.")

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|.', re.IGNORECASE | re.DOTALL)
_MONTH_IN_DIGITS = re.compile("mm?[-./ ](yy){1,2}|(yy){1,2}[-./ ]mm?")
_DIGITS = ("0", "#")
_MAX_FORMAT_CHARACTERS = 255
_GENERAL_WIDTH = 11


def shown(number: float, code: str | None, *, from_1904: bool) -> Cell:
    """A number as its cell shows it. Dates come out as ISO, as their look depends on the viewer."""
    if code is None or len(code) > _MAX_FORMAT_CHARACTERS or not math.isfinite(number):
        return _UNKNOWN_FORMAT
    sections = _sections(code)
    section = 1 if number < 0 else 2 if number == 0 else 0
    has_own_section = 0 < section < len(sections)
    tokens = sections[section if has_own_section else 0]
    letters = {token.lower() for token in tokens}
    if letters & {"d", "y"}:
        return _date(number, tokens, from_1904)
    if abs(number) >= 1e15:
        return TOO_MANY_DIGITS
    if letters & set("behms?") or any(re.match(r"\[([<>=]|dbnum)", token) for token in letters):
        return _UNKNOWN_FORMAT  # Times, fractions, exponents, conditions and other numerals.
    value = Decimal(f"{abs(number):.15g}")
    sign = "-" if number < 0 and not has_own_section else ""
    if not letters.intersection(_DIGITS):
        text = sign + "".join(
            f"{value:f}" if token.lower() in ("general", "@") else _literal(token)
            for token in tokens
        )
        return _with_doubt(text, number) if "." in text else text
    digits = _filled(value * 100 ** tokens.count("%"), tokens)
    return _UNKNOWN_FORMAT if digits is None else sign + digits


def _with_doubt(text: str, number: float) -> str:
    """A spreadsheet shows a long fraction with as many digits as its column has room for."""
    if len(text.lstrip("-")) <= _GENERAL_WIDTH:
        return text
    cause = f"The cell holds {text}, and shows fewer digits. Which are to be printed?"
    return Doubtful(text, Doubt("digits", cause, f"{number:.2f}"))


@lru_cache(maxsize=256)
def _sections(code: str) -> list[list[str]]:
    """The tokens for positive numbers, then for negative ones and zero if they differ."""
    sections: list[list[str]] = [[]]
    for piece in _TOKEN.findall(code or "General"):
        if piece == ";":
            sections.append([])
        else:
            sections[-1].append(piece)
    return [tokens for tokens in sections if "@" not in tokens] or [["General"]]


def _date(serial: float, tokens: list[str], from_1904: bool) -> Cell:
    # Excel counts a 29 February 1900 that never was, so its earlier dates are unreliable.
    if not (1 if from_1904 else 61) <= serial < 2_900_000:
        return _NO_SUCH_DATE
    epoch = date(1904, 1, 1) if from_1904 else date(1899, 12, 30)
    day = (epoch + timedelta(seconds=round(serial * 86_400))).isoformat()
    # "June 2026" is stored as 1 June, a day that nobody typed.
    pattern, letters = "".join(map(_literal, tokens)).lower(), {one.lower() for one in tokens}
    if "d" in letters:
        return day
    if _MONTH_IN_DIGITS.fullmatch(pattern):
        parts = {"yyyy": day[:4], "yy": day[2:4], "mm": day[5:7], "m": day[5:7].lstrip("0")}
        return re.sub("y+|m+", lambda part: parts[part[0]], pattern)
    return day[:7] if "m" in letters else day[:4]  # A month's name depends on the viewer.


def _filled(value: Decimal, tokens: list[str]) -> str | None:
    point = tokens.index(".") if "." in tokens else len(tokens)
    before, after = tokens[:point], tokens[point + 1 :]
    places = sum(token in _DIGITS for token in after)
    scaled = "," in after or re.search(",[^0#]*$", "".join(t for t in before if len(t) == 1))
    if scaled or places > 12 or value >= 10**15:
        return None
    rounded = value.quantize(Decimal(10) ** -places, ROUND_HALF_UP)
    whole, _, fraction = f"{rounded:f}".partition(".")
    text = _whole_part(whole.lstrip("0"), before)
    if point == len(tokens):
        return text
    decimals = iter(fraction.rstrip("0").ljust(after.count("0"), "0"))
    return f"{text}." + "".join(next(decimals, "") if t in _DIGITS else _literal(t) for t in after)


def _whole_part(digits: str, tokens: list[str]) -> str:
    """Fill the format's places from the right. The leftmost takes all digits that remain."""
    places = [at for at, token in enumerate(tokens) if token in _DIGITS]
    parts = [_literal(token) if token not in (*_DIGITS, ",") else "" for token in tokens]
    if not places:
        return "".join(parts) + digits
    digits = digits.rjust(tokens.count("0"), "0")
    if "," in tokens:
        digits = re.sub(r"(?<=\d)(?=(\d{3})+$)", ",", digits)
    for at in reversed(places[1:]):
        digits, parts[at] = digits[:-1], digits[-1:]
    parts[places[0]] = digits
    return "".join(parts)


def _literal(token: str) -> str:
    match token[0]:
        case '"':
            return token[1:-1]
        case "\\":
            return token[1:]
        case "[":  # A currency, as in [$€-407], or else a colour.
            return token[2:-1].partition("-")[0] if token.startswith("[$") else ""
        case "_" | "*":  # Padding.
            return ""
    return token
