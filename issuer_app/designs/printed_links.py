"""Which of a diploma's details its printed link shows. Needs no database, so drawing can use it."""

import re
from contextlib import suppress

from diploma_format import FormatError
from diploma_format.code import Code
from diploma_format.code.links import link_to

MAX_PRINTED_BYTES = 400

_MAX_WITH_HONOURS = 420  # Still fits the tile, beside an address of ordinary length.
_HONOURS = re.compile(
    "honou?r|class|distinction|grade|result|mention|pr[aä]dikat|note|laude|judicium|calificaci|vot"
)


def printed_link(code: Code, page: str) -> str:
    """The link with as many details as fit, honours first."""
    with suppress(FormatError):  # Too much for any link.
        if len(whole := code.to_bytes()) <= MAX_PRINTED_BYTES:
            return link_to(whole, page)
    shown: list[str] = []
    for key in sorted(code.details, key=lambda key: not is_honours(key)):
        most = _MAX_WITH_HONOURS if is_honours(key) else MAX_PRINTED_BYTES
        if code.showing([*shown, key]).size <= most:
            shown.append(key)
    return code.showing(shown).link(page)


def is_honours(key: str) -> bool:
    return bool(_HONOURS.search(key.lower()))
