"""`python -m issuer_app.languages [CODE]`: bring the catalogues in line with the source.

With a language's code, it also starts catalogues for that language.
"""

import re
import sys
from collections.abc import Iterator
from html.parser import HTMLParser
from io import BytesIO
from pathlib import Path

from babel import Locale
from babel.messages import Catalog
from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po, write_po

_ROOT = Path(__file__).parents[2]
# Each folder of catalogues, with the packages whose messages it holds.
SOURCES = {
    _ROOT / "verifier/languages": ("diploma_format", "verifier"),
    _ROOT / "issuer_app/languages": ("issuer_app",),
}
_KEYWORDS = {"_": None, "N_": None, "markup": None, "ngettext": (1, 2)}
_METHODS = {".py": "python", ".js": "javascript", ".html": "jinja2.ext:babel_extract"}
_HEADER = "# {} messages. Keep each {{name}}, and the [brackets] around a link's text."


class _Page(HTMLParser):
    """Collects the texts of verify.html, which its script looks up as they stand."""

    def __init__(self, source: str) -> None:
        super().__init__()
        self.texts: list[str] = []
        self.feed(source)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.texts += [value for name, value in attrs if name == "aria-label" and value]

    def handle_data(self, data: str) -> None:
        if re.match(r"[(\w]", data.strip()):
            self.texts.append(data.strip())


def messages_of(packages: tuple[str, ...]) -> Catalog:
    template = Catalog()
    for path in sorted(one for name in packages for one in (_ROOT / name).rglob("*.*")):
        for message in _messages_in(path):
            template.add(message)
    return template


def _messages_in(path: Path) -> Iterator[str | tuple[str, ...]]:
    if path.name == "verify.html":
        yield from _Page(path.read_text("utf-8")).texts
    elif method := _METHODS.get(path.suffix):
        found = extract_from_file(method, path, _KEYWORDS, options={"silent": "false"})
        yield from (message for _line, message, *_rest in found)


def update(folder: Path, new: list[str]) -> None:
    template = messages_of(SOURCES[folder])
    for path in {*folder.glob("*.po"), *(folder / f"{code}.po" for code in new)}:
        if path.exists():
            catalogue = read_po(BytesIO(path.read_bytes()), abort_invalid=True)
        else:
            locale = Locale.parse(path.stem)
            name = (locale.display_name or path.stem).capitalize()  # As the menu will show it.
            heading = _HEADER.format(locale.english_name)
            catalogue = Catalog(locale, header_comment=heading, language_team=name, fuzzy=False)
        catalogue.update(template, no_fuzzy_matching=True, update_creation_date=False)
        with path.open("wb") as file:
            write_po(file, catalogue, width=100, no_location=True, ignore_obsolete=True)
        print(f"{path}: {sum(not one.string for one in catalogue)} to translate")


if __name__ == "__main__":
    for each in SOURCES:
        update(each, sys.argv[1:])
