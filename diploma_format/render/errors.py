"""Why a diploma could not be made. Messages are for a registrar, and never quote a name."""

from collections.abc import Iterator
from contextlib import contextmanager


class RenderError(ValueError):
    """A diploma cannot be made from what was given."""


class Unprintable(RenderError):
    """The text holds a character that no font has, or one that has no place on a diploma."""


class NoRoom(RenderError):
    """What was given does not fit on the page."""


class NotAttestable(RenderError):
    """A record cannot be added to this file."""


class DesignError(RenderError):
    """A setting is wrong. `key` is its path, such as "signatories.1.image", counted from 0."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(key, cause)
        self.key = key
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.key}: {self.cause}"


@contextmanager
def blaming(key: str) -> Iterator[None]:
    """Report a `RenderError` as the fault of one setting."""
    try:
        yield
    except RenderError as error:
        raise DesignError(key, str(error)) from None
