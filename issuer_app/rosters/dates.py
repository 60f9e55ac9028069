"""Dates as people write them. No time zone is ever applied: the day written is the day meant."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, date, datetime

from issuer_app.rosters.months import ENGLISH, is_filler, is_weekday, months_named
from issuer_app.rosters.options import DATE_ORDERS, Ambiguous
from issuer_app.rosters.rows import YEARS, BadCell

_TIME = re.compile(
    r"(T|,? (at |um |à )?)\d\d?([:h]\d\d(:\d\d([.,]\d+)?)?|\.\d\d\.\d\d([.,]\d+)?)"
    r" ?([AP]\.?M\.?|Uhr)? ?(Z|UTC|GMT|[A-Z]{1,3}T)? ?([+-]\d\d?(:?\d\d)?)?$",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
_NUMBERS = re.compile(
    r"(\d{1,4}) ?[-‐‑–./ 年년] ?(\d\d?) ?[-‐‑–./ 月월] ?(\d{1,4}) ?([.日일]|[rг]\.?)?"
)
_CALENDARS = {
    range(2443, 2743): "the Buddhist calendar: subtract 543",
    range(1300, 1500): "the Hijri or the Persian calendar",
    range(5660, 5960): "the Hebrew calendar",
}
_YEARS_AHEAD = 10
"""A two-digit year is the latest one that is no further in the future than this."""

Readings = dict[str | None, date]
"""The date under each order that gives one. `None` is for a spelling that needs no order."""


class DateColumn:
    """One column's dates, which share one order of day, month and year."""

    def __init__(self, header: str, first_lines: Mapping[str, int], chosen: str | None) -> None:
        """Examine a column. `first_lines` has each different text, and where it first appears."""
        self._lines = first_lines
        self._readings: dict[str, Readings] = {}
        for text in first_lines:
            with suppress(BadCell):  # Reported with every line that has it, by `read`.
                self._readings[text] = _readings(text)
        self._reason = ""
        self._orders = [chosen] if chosen else self._infer(header)
        self._chosen = chosen

    @property
    def order(self) -> str | None:
        """The order of day and month in words, if any date depended on it."""
        if len(self._orders) > 1 or all(None in one for one in self._readings.values()):
            return None
        return DATE_ORDERS[self._orders[0]].capitalize()

    def read(self, text: str) -> date:
        readings = self._readings.get(text) or _readings(text)
        for order in (None, *self._orders):
            if order in readings:
                return readings[order]
        expected = " or ".join(DATE_ORDERS[order] for order in self._orders)
        reason = ", the order that was chosen" if self._chosen else self._reason
        raise BadCell(f"{text} is not in the order {expected}{reason}.")

    def _infer(self, header: str) -> list[str]:
        """The orders that fit every date; or, where dates conflict, those that fit the first."""
        ordered = {text: one for text, one in self._readings.items() if None not in one}
        orders = list(DATE_ORDERS)
        for text, readings in ordered.items():
            fitting = [order for order in orders if order in readings]
            if not fitting:
                return orders
            if fitting != orders:
                orders, self._reason = fitting, f", as {text} on line {self._lines[text]} is"
        for text, readings in ordered.items():
            if len({readings[order] for order in orders}) > 1:
                spelt = {order: _in_words(readings[order]) for order in orders}
                raise Ambiguous(
                    f"Line {self._lines[text]}, {header}: {text} could be "
                    f"{' or '.join(dict.fromkeys(spelt.values()))}. Choose a date order.",
                    "date_order",
                    [(order, f"{spelt[order]}: {DATE_ORDERS[order]}") for order in orders],
                )
        return orders


def _readings(text: str) -> Readings:
    """The dates that the text may mean. Raises `BadCell` if there is none."""
    bare = _TIME.sub("", text)
    bare = bare if re.search(r"\d", bare) else text  # In "Thu 25.06.26", what follows is no time.
    if re.search("[令平昭][和成]|民[国國]", bare):
        raise BadCell(
            f"{text} counts years from the start of an era. Write it as a Gregorian date."
        )
    if re.fullmatch(r"\d{5}([.,]\d+)?", bare):  # Counted from 1900 or from 1904; it does not say.
        raise BadCell(f"{text} is a spreadsheet's count of days. Format the column as dates.")
    candidates: Mapping[str | None, tuple[str, str, str]]
    if numbers := _COMPACT.fullmatch(bare) or _NUMBERS.fullmatch(bare):
        a, b, c = numbers.group(1, 2, 3)
        if len(a) == 4:
            candidates = {None: (a, b, c)}
        else:
            candidates = {"dmy": (c, b, a), "mdy": (c, a, b), "ymd": (a, b, c)}
    else:
        candidates = {None: _with_month_name(bare, text)}
    readings = {order: day for order, parts in candidates.items() if (day := _date(*parts))}
    if not readings:
        for year in map(int, re.findall(r"\b\d{4}\b", bare)):
            for years, calendar in _CALENDARS.items():
                if year in years:
                    raise BadCell(
                        f"Write {text} as a Gregorian date. {year} is a year of {calendar}."
                    )
        raise BadCell(f"There is no such date as {text}.")
    return readings


def _with_month_name(bare: str, text: str) -> tuple[str, str, str]:
    numbers = re.findall(r"\d+", bare)
    words = [word for word in re.findall(r"[^\W\d_]+", bare) if not is_filler(word)]
    # Weekdays come first, and one may look like a month: "mar. 2 juin 2026".
    month = next((word for word in reversed(words) if months_named(word)), None)
    if month:
        words.remove(month)
    if not month or len(numbers) != 2 or not all(map(is_weekday, words)):
        raise BadCell(f"{text!r} is not a whole date. Write it as 2026-06-25 or 25 June 2026.")
    months = sorted(months_named(month))
    if len(months) > 1:
        meanings = " or ".join(ENGLISH[number - 1] for number in months)
        raise BadCell(f"{month!r} is {meanings}, by language. Write the date as year-month-day.")
    year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
    return year, str(months[0]), day


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    number = int(year)
    if len(year) == 2:
        latest = datetime.now(UTC).year + _YEARS_AHEAD
        number = latest - (latest - number) % 100
    try:
        return date(number, int(month), int(day)) if number in YEARS else None
    except ValueError:
        return None


def _in_words(day: date) -> str:
    return f"{day.day} {ENGLISH[day.month - 1]} {day.year}"
