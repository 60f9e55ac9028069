"""The verifier's gettext catalogues, and the reading of any package's.

Babel writes the .po files. They are read here, since building verify.html takes no library.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from functools import cache
from gettext import c2py
from importlib.resources import files

from diploma_format.translation import ENGLISH, Language

_FIELD = re.compile(r'^(msgid|msgstr)(?:\[\d\])? ((?:".*"\n?)+)', re.MULTILINE)
_FUZZY = re.compile(r"^#,.*\bfuzzy\b", re.MULTILINE)


@cache
def load(*packages: str) -> dict[str, Language]:
    """English, and each language that these packages have a .po file of, by its code."""
    languages = {ENGLISH.code: ENGLISH}
    for package in packages:
        for file in sorted(files(package).iterdir(), key=lambda one: one.name):
            if file.name.endswith(".po"):
                own = _read(file.read_text("utf-8"))
                earlier = languages.get(own.code, own).messages
                languages[own.code] = own._replace(messages={**earlier, **own.messages})
    return languages


def _read(text: str) -> Language:
    messages = dict(_entries(text))
    header = dict(re.findall(r"(.+?): (.*)", messages.pop("")[0]))
    rule = header["Plural-Forms"].partition("plural=")[2].rstrip(";")
    code = header["Language"].replace("_", "-")
    return Language(code, header["Language-Team"], messages, c2py(rule))


def _entries(text: str) -> Iterator[tuple[str, list[str]]]:
    """Each message with its forms, but for those that a translator has not finished."""
    for entry in re.split(r"\n\s*\n", text):
        strings = [_unquoted(quoted) for _key, quoted in _FIELD.findall(entry)]
        if strings and (not strings[0] or (all(strings) and not _FUZZY.search(entry))):
            yield strings[0], strings[1:]


def _unquoted(lines: str) -> str:
    """Join a string's quoted lines, whose escapes are a part of JSON's."""
    return "".join(json.loads(line, strict=False) for line in lines.strip().split("\n"))
