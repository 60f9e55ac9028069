"""The words that dates are written with in European languages."""

from functools import cache

from issuer_app.rosters.headers import folded

ENGLISH = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)

_LANGUAGES = "bg ca cs da de el en es et fi fr hr hu it lt lv nb nl pl pt ro ru sk sl sv tr uk"
_ROMAN = "i ii iii iv v vi vii viii ix x xi xii"
# Ordinal endings, "of", and abbreviations of "year" and "day".
_FILLERS = "st nd rd th er o of the de del le den am il r roku г года р року g gada m d"
_COMMON = {
    **{name.lower()[:end]: n for n, name in enumerate(ENGLISH, start=1) for end in (3, None)},
    **{numeral: n for n, numeral in enumerate(_ROMAN.split(), start=1)},
    "sept": 9,
    "mrz": 3,
    "maerz": 3,
}


def months_named(word: str) -> set[int]:
    """The months that a word may name: listopada is November in Polish, October in Croatian."""
    word = folded(word)
    return {_COMMON[word]} if word in _COMMON else _calendar()[0].get(word, set())


def is_filler(word: str) -> bool:
    return folded(word) in _FILLERS.split()


def is_weekday(word: str) -> bool:
    return folded(word) in _calendar()[1]


@cache
def _calendar() -> tuple[dict[str, set[int]], set[str]]:
    from babel import Locale  # Slow to load, and most rosters write their dates in numbers.

    months: dict[str, set[int]] = {}
    weekdays = {"feira"}
    for language in [*_LANGUAGES.split(), "de_AT"]:
        locale = Locale.parse(language)
        for context in ("format", "stand-alone"):
            for width in ("wide", "abbreviated"):
                for number, name in locale.months[context][width].items():
                    months.setdefault(folded(name.split()[-1]), set()).add(number)
                days = locale.days[context][width].values()
                weekdays.update(folded(name.partition("-")[0]) for name in days)
    return months, weekdays
