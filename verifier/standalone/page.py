"""`verify.html`: the sources in `web/` as one page that works from disk."""

from __future__ import annotations

import base64
import json
import re
from collections.abc import Sequence
from hashlib import sha256
from importlib.resources import files
from string import Template

from diploma_format.labels import INITIALISMS
from diploma_format.translation import Language
from registry_contract.artifacts.selectors import VIEWS
from verifier import languages
from verifier.trust import TrustedRegistry, trust_document
from verifier.wording import CODE_HEADLINES, HEADLINES

_IMPORT = re.compile(r'^import (?:\* as )?(\w+|\{[^}]*\}) from "\./(\w+)\.js";$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async function|function\*?|class|const) (\w+))", re.MULTILINE)


def build_page(trust: Sequence[TrustedRegistry] = ()) -> bytes:
    """The page, with `trust` preselected. Whoever has the page can read its nodes' URLs."""
    style, script = _source("verify.css"), "\n".join(_linked("main", {}).values())
    policy = [
        "default-src 'none'",
        f"script-src {_hash(script)}",
        f"style-src {_hash(style)}",
        "connect-src http: https:",  # The employer may name any node.
        "base-uri 'none'",
        "form-action 'none'",
        "require-trusted-types-for 'script'",  # No text can become markup, even by mistake.
    ]
    settings = {
        "views": VIEWS,
        "headlines": {verdict.value: headline for verdict, headline in HEADLINES.items()},
        "codeHeadlines": {verdict.value: words for verdict, words in CODE_HEADLINES.items()},
        "languages": {
            one.code: _for_script(one) for one in languages.load(languages.__name__).values()
        },
        "initialisms": INITIALISMS,
        "trust": trust_document(trust).decode() if trust else None,
    }
    page = Template(_source("verify.html")).substitute(
        policy="; ".join(policy),
        style=style,
        script=script,
        settings=json.dumps(settings).replace("<", "\\u003c"),  # Or a name could end the element.
    )
    return page.encode()


def _for_script(language: Language) -> dict[str, object]:
    """A language as language.js reads it. A table stands in for the rule for plurals."""
    plurals = "".join(f"{language.plural(number):d}" for number in range(200))
    return {"name": language.name, "messages": language.messages, "plurals": plurals}


def _linked(name: str, modules: dict[str, str]) -> dict[str, str]:
    """Add a JavaScript module to `modules`, after those that it imports.

    An inline script has no files to import, so each module becomes a function that returns its
    exports. The code stays readable for anyone who wants to audit the page.
    """
    if name not in modules:
        source = _source(f"{name}.js")
        for _, imported in _IMPORT.findall(source):
            _linked(imported, modules)
        exports = ", ".join(exported for _, exported in _EXPORT.findall(source))
        body = _EXPORT.sub(r"\1", _IMPORT.sub(r"const \1 = \2_js;", source))
        modules[name] = f"const {name}_js = (() => {{\n{body}\nreturn {{ {exports} }};\n}})();\n"
    return modules


def _source(name: str) -> str:
    return (files("verifier.standalone") / "web" / name).read_text(encoding="utf-8")


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(sha256(text.encode()).digest()).decode()}'"
