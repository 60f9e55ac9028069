"""The Unicode bidirectional algorithm (UAX #9) for one paragraph without explicit formatting.

Embeddings, overrides and isolates are refused before text gets here, which leaves the implicit
rules. Comments give the standard's names for them. Each character's class is written as one
letter, so that most rules are a substitution on a string.
"""

import re
import unicodedata
from collections.abc import Sequence
from itertools import groupby

from fontTools.unicodedata import mirrored

_LETTERS = {
    "L": "L",
    "R": "R",
    "AL": "A",
    "EN": "e",
    "AN": "a",
    "ES": "+",
    "ET": "%",
    "CS": ",",
    "NSM": "m",
    "BN": "b",
}
_NEUTRAL = "n"
_MAX_OPEN_BRACKETS = 63
_LEVELS = {"L": {"L": 0, "R": 1, "e": 2, "a": 2}, "R": {"L": 2, "R": 1, "e": 2, "a": 2}}  # I1, I2


def embedding_levels(text: str) -> list[int]:
    """Each character's level. Odd levels run right to left."""
    if text.isascii():
        return [0] * len(text)
    classes = [_LETTERS.get(unicodedata.bidirectional(char), _NEUTRAL) for char in text]
    base = "L" if next((kind for kind in classes if kind in "LRA"), "L") == "L" else "R"  # P2, P3

    kept = [index for index, kind in enumerate(classes) if kind != "b"]  # X9
    kinds = _resolve_weak("".join(classes[index] for index in kept), base)
    kinds = _resolve_brackets("".join(text[index] for index in kept), kinds, base)
    resolved = dict(zip(kept, _resolve_neutral(kinds, base), strict=True))

    levels, kind = [], base
    for index in range(len(text)):
        kind = resolved.get(index, kind)  # A joiner stays with the character before it.
        levels.append(_LEVELS[base][kind])
    return levels


def visual_order(levels: Sequence[int]) -> list[int]:
    """The indexes of one line's items, from left to right (L2)."""
    order = list(range(len(levels)))
    for level in range(max(levels, default=0), 0, -1):
        start = 0
        for reverse, group in groupby(each >= level for each in levels):
            end = start + len(list(group))
            if reverse:
                order[start:end] = reversed(order[start:end])
            start = end
    return order


def _resolve_weak(kinds: str, base: str) -> str:
    kinds = base + kinds
    kinds = re.sub("(.)m+", lambda run: run[1] * len(run[0]), kinds)  # W1
    kinds = re.sub("A[^LR]*", lambda run: run[0].replace("e", "a"), kinds)  # W2
    kinds = kinds.replace("A", "R")  # W3
    kinds = re.sub("(?<=e)[+,](?=e)", "e", re.sub("(?<=a),(?=a)", "a", kinds))  # W4
    kinds = re.sub("%*e%*", lambda run: "e" * len(run[0]), kinds)  # W5
    kinds = re.sub("[+,%]", _NEUTRAL, kinds)  # W6
    kinds = re.sub("L[^R]*", lambda run: run[0].replace("e", "L"), kinds)  # W7
    return kinds[1:]


def _resolve_brackets(text: str, kinds: str, base: str) -> str:
    """N0: both brackets of a pair take one direction."""
    for opening, closing in _bracket_pairs(text):
        inside = _directions(kinds[opening:closing])
        if not inside:
            continue
        direction = base if base in inside else _directions(base + kinds[:opening])[-1]
        for start in (opening, closing):
            end = start + 1
            while end < len(text) and unicodedata.bidirectional(text[end]) == "NSM":
                end += 1
            kinds = kinds[:start] + direction * (end - start) + kinds[end:]
    return kinds


def _bracket_pairs(text: str) -> list[tuple[int, int]]:
    """BD16: the positions of matching brackets, by opening position."""
    pairs: list[tuple[int, int]] = []
    awaited: list[tuple[int, int]] = []
    for index, char in enumerate(text):
        category = unicodedata.category(char)
        if category not in ("Ps", "Pe"):
            continue
        bracket = ord(unicodedata.normalize("NFC", char))
        if category == "Ps" and (partner := mirrored(bracket)):
            if len(awaited) == _MAX_OPEN_BRACKETS:
                return []
            awaited.append((partner, index))
        elif depths := [depth for depth, entry in enumerate(awaited) if entry[0] == bracket]:
            pairs.append((awaited[depths[-1]][1], index))
            del awaited[depths[-1] :]
    return sorted(pairs)


def _resolve_neutral(kinds: str, base: str) -> str:
    """N1, N2: neutrals follow their neighbours if those agree, and the paragraph if not."""

    def resolve(run: re.Match[str]) -> str:
        before, after = _directions(run[1]), _directions(run[3])
        return run[1] + (before if before == after else base) * len(run[2])

    return re.sub("([^n])(n+)(?=(.))", resolve, base + kinds + base)[1:-1]


def _directions(kinds: str) -> str:
    """Reduce the classes to strong ones, with numbers counting as right to left."""
    return re.sub("[ea]", "R", kinds.replace(_NEUTRAL, ""))
