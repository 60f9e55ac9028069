"""What a registry says about a diploma, whichever source it comes from."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import datetime, timezone
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple, Protocol, Union

from diploma_format import Diploma

if TYPE_CHECKING:
    from diploma_format.code import Code

DEVELOPMENT_CHAINS = (1337, 31337)
LAST_SECOND = 2**37  # In the year 6325. Later times would overflow a date.


class Unavailable(Exception):
    """A source could give no answer. The message names the cause."""


class PlacedCode(NamedTuple):
    """A code, taken as one registry's. It answers to the same names as a file's `Diploma`."""

    record: Code
    registry: str
    """Empty if the code's hint fits no trusted registry."""
    digest: bytes = b""
    """Its leaf."""
    root: bytes = b""
    issuer_name: str = ""
    """A code names no school."""


Subject = Union[Diploma, PlacedCode]


class AsOf(NamedTuple):
    """The block that an answer describes."""

    block: int
    time: datetime


class Issuer(NamedTuple):
    """A school as the registry knows it, not as a file describes it."""

    address: str
    name: str
    website: str
    suspended: bool


class Entry(NamedTuple):
    """One digest's slot. Times are Unix seconds, and 0 for never."""

    issued_at: int = 0
    revoked_at: int = 0


class Facts(NamedTuple):
    chain_id: int
    as_of: AsOf
    offline: bool
    issuer: Issuer | None
    held_name: bool
    root: Entry
    leaf: Entry


class Source(Protocol):
    """One trusted registry, and a way to read it."""

    @property
    def registry(self) -> str: ...

    @property
    def chain_id(self) -> int | None:
        """The trusted chain. None trusts whichever one the source turns out to serve."""

    def facts(self, diplomas: Sequence[Subject]) -> list[Facts]:
        """The facts for each diploma, all as of one block. Raises `Unavailable`."""


def registry_address(text: str) -> str:
    """`text` in the lower case in which the verifier compares addresses."""
    if not re.fullmatch("0x[0-9a-fA-F]{40}", text):
        raise ValueError("A registry's address is 0x and 40 hexadecimal digits.")
    return text.lower()


@lru_cache(maxsize=64)
def moment(seconds: int) -> datetime:
    return datetime.fromtimestamp(seconds, timezone.utc)
