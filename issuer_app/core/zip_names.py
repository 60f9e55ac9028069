"""The names of a ZIP file's members, where the file does not say how they are encoded."""

import zipfile
from contextlib import suppress

_IS_UTF8 = 0x800
# What Windows uses in one country or another.
_CODE_PAGES = (
    "cp437",
    "cp850",
    "cp852",
    "cp857",
    "cp866",
    "cp737",
    "cp775",
    "cp932",
    "gbk",
    "cp949",
    "cp950",
)


def readings(member: zipfile.ZipInfo) -> list[str]:
    """Each name that the member may have been given, the likeliest first."""
    if member.flag_bits & _IS_UTF8 or member.filename.isascii():
        return [member.filename]
    raw, found = member.orig_filename.encode("cp437"), []
    with suppress(UnicodeDecodeError):
        return [raw.decode()]  # As macOS and Info-ZIP write it.
    for code_page in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            found.append(raw.decode(code_page))
    return list(dict.fromkeys(found))
