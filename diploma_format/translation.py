"""Translating messages into the language of whoever is being served.

Messages are English unless a caller is inside `speaking`. What is stored or signed stays English:
mark it with `N_`, and translate it where it is shown. `verifier.languages` loads the catalogues.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Language(NamedTuple):
    code: str
    name: str
    """In the language itself."""
    messages: Mapping[str, Sequence[str]]
    """The forms of each English message."""
    plural: Callable[[int], int]
    """Which form a number takes."""


ENGLISH = Language("en", "English", {}, lambda number: number != 1)

_current = ContextVar("language", default=ENGLISH)


def current_language() -> Language:
    return _current.get()


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    token = _current.set(language)
    try:
        yield
    finally:
        _current.reset(token)


def _(message: str, /, **values: object) -> str:
    """Translate a message, and put the values in place of its `{names}`."""
    if forms := _current.get().messages.get(message):
        message = forms[0]
    return message.format(**values) if values else message


def ngettext(one: str, several: str, number: int, /, **values: object) -> str:
    """Like `_`, for a message that depends on a number, which it calls `{number}`."""
    language = _current.get() if one in _current.get().messages else ENGLISH
    message = language.messages.get(one, (one, several))[language.plural(number)]
    return message.format(number=number, **values)


def N_(message: str) -> str:  # noqa: N802
    """Mark a message for the catalogues. It is translated later, by `_`."""
    return message
