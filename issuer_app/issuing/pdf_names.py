"""Judging from a PDF's text whether all of it is one student's."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from issuer_app.students.identity import folded, name_key, words_in

_LONGEST_NAME = 8  # In words.
_SAME_FORM = 0.7  # The share of its words that a page has in common with one of the same form.


class Names:
    """The names in a roster, by which a page that is another row's is recognised."""

    def __init__(self, names: Iterable[str]) -> None:
        self._by_key: dict[str, list[str]] = defaultdict(list)
        self._words: set[str] = set()
        for name in dict.fromkeys(names):
            self._by_key[name_key(name)].append(name)
            self._words.update(words_in(name))

    def doubt(self, pages: Sequence[str], name: str) -> str:
        """Why these pages may not all be this student's, or "" if nothing suggests so."""
        if not has_name(text := " ".join(pages), name):
            return f"The PDF does not have the name {name}."
        if other := self._better_match(words_in(text), name):
            return f"The PDF has the name {other}, which is on another line."
        named = [has_name(page, name) for page in pages]
        own_words = {
            w for page, own in zip(pages, named, strict=True) if own for w in words_in(page)
        }
        for number, page in enumerate(pages, 1):
            if named[number - 1]:
                continue
            if other := next((one for one, _ in self._found(words_in(page))), None):
                return f"Page {number} of its {len(pages)} has the name {other}, and not {name}."
            words = set(words_in(page))
            if words and len(words & own_words) >= _SAME_FORM * len(words):
                return f"Page {number} of its {len(pages)} is like {name}’s, but lacks that name."
        return ""

    def _better_match(self, text: list[str], name: str) -> str | None:
        """A name that accounts for this one's words: a longer one, or one in the printed order."""
        own, found = words_in(name), list(self._found(text))
        for other, printed in found:
            theirs = words_in(other)
            turned = sorted(theirs) == sorted(own) and printed == theirs != own
            if set(own) < set(theirs) or (turned and all(one != own for _, one in found)):
                return other
        return None

    def _found(self, text: list[str]) -> Iterator[tuple[str, list[str]]]:
        """Each name whose words stand together in the text, with the order that they have there."""
        for start in range(len(text)):
            for end in range(start, min(start + _LONGEST_NAME, len(text))):
                if text[end] not in self._words:
                    break
                printed = text[start : end + 1]
                for name in self._by_key.get(" ".join(sorted(printed)), ()):
                    yield name, printed


def has_name(text: str, name: str) -> bool:
    """Whether the text has every word of the name, whatever their case, accents and order."""
    words, wanted = set(name_key(text).split()), name_key(name).split()
    # Right-to-left text may come out backwards.
    if all(word in words or word[::-1] in words for word in wanted):
        return True
    # Spaced-out capitals, and scripts without spaces, have no words to go by.
    first, *rest = name.split()
    orders = (name, " ".join([*rest, first]), " ".join([*rest[-1:], first, *rest[:-1]]))
    return any(_is_apart(text, _letters(one)) for one in orders)


def _is_apart(text: str, letters: str) -> bool:
    """Whether the text has these letters, with or without spaces, and not within a longer word."""
    pattern = r"[\W_]*".join(map(re.escape, letters))
    return bool(re.search(f"(?<![a-z]){pattern}(?![a-z])", folded(text)))


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, folded(text)))
