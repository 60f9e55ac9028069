"""A code's bytes as decimal digits, which pack best in a QR code, and finding them in a link."""

from __future__ import annotations

import re

from diploma_format.code.encoding import damaged
from diploma_format.errors import NotACode
from diploma_format.translation import N_, _

MAX_BYTES = 8000

_WIDTHS = (0, 3, 5, 8, 10, 13, 15, 17)  # The digits that 0 to 7 bytes take.
_GROUP_BYTES, _GROUP_DIGITS = 7, 17
_MAX_LINK_CHARACTERS = 60_000
_SPACES = "[\t-\r =>\xa0\xad\u200b]"  # With what mail puts around a broken line.
# Every code starts with the byte 0xD1, and so with these digits.
_START = "5[89][0-9]{15}"
_IN_LINK = f"(?:^|#|%23)({_START}[0-9]*)"
_IN_PDF = rb"/URI ?\(([!-'*-~]{0,300}?#%b[0-9]{0,20000})\)" % _START.encode()


def link_to(data: bytes, page: str) -> str:
    return f"{page}#{to_digits(data)}" if page else to_digits(data)


def to_digits(data: bytes) -> str:
    whole, left = divmod(len(data), _GROUP_BYTES)
    groups = (data[start : start + _GROUP_BYTES] for start in range(0, len(data), _GROUP_BYTES))
    widths = f"%0{_GROUP_DIGITS}d" * whole + f"%0{_WIDTHS[left]}d" * bool(left)
    return widths % tuple([int.from_bytes(one, "big") for one in groups])


def from_digits(digits: str, length: int = _GROUP_BYTES) -> bytes:
    """The first `length` bytes. Further digits are ignored, since a date may follow a link."""
    data = b""
    while size := min(length - len(data), _GROUP_BYTES):
        start = len(data) // _GROUP_BYTES * _GROUP_DIGITS
        group = digits[start : start + _WIDTHS[size]]
        if len(group) < _WIDTHS[size]:
            raise damaged(N_("it ends too early"))
        if int(group) >> 8 * size:
            raise damaged(N_("a digit is missing or wrong"))
        data += int(group).to_bytes(size, "big")
    return data


def digits_in(link: str) -> str:
    """The code in a link, which mail may have wrapped over lines or inside another link."""
    found: set[str] = set(re.findall(_IN_LINK, re.sub(_SPACES, "", link[:_MAX_LINK_CHARACTERS])))
    if not found:
        raise NotACode(
            _(
                "This is not a diploma's link, which has # and then many digits. An ID cannot "
                "be looked up, and a link that a portal mailed you is opened as it is."
            )
        )
    if len(found) > 1:
        raise NotACode(_("This holds several links. Check one at a time."))
    return found.pop()


def links_in(pdf: bytes) -> list[str]:
    """The links to codes that stand unpacked in a PDF, as they do in an issued diploma."""
    return list(dict.fromkeys(link.decode() for link in re.findall(_IN_PDF, pdf)))
