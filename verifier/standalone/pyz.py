"""`diploma-verify.pyz`: the command as one file, for any Python from 3.9 on."""

from __future__ import annotations

import io
from collections.abc import Iterator
from importlib.resources import files
from zipfile import ZipFile, ZipInfo

_SHEBANG = b"#!/usr/bin/env python3\n"
_UNIX = 3

# A traceback from an older Python would exit with 1, which means that a diploma is not valid.
_LAUNCHER = """\
import sys

if sys.version_info < (3, 9):
    sys.stderr.write("diploma-verify: Python 3.9 or later is needed.\\n")
    sys.exit(2)

from verifier.cli import main

sys.exit(main())
"""

_WHOLE_PACKAGES = (
    "diploma_format",
    "diploma_format.code",
    "registry_contract.artifacts",
    "verifier",
    "verifier.cli",
)
_SINGLE_MODULES = (
    ("registry_contract", "__init__.py"),
    ("registry_contract", "refusals.py"),
    ("registry_contract", "urls.py"),
)


def build_pyz() -> bytes:
    """The same sources give the same bytes on every machine, so a download can be checked."""
    sources = {"__main__.py": _LAUNCHER}
    for package, name in _modules():
        path = "/".join([*package.split("."), name])
        sources[path] = files(package).joinpath(name).read_text(encoding="utf-8")

    stream = io.BytesIO()
    stream.write(_SHEBANG)
    with ZipFile(stream, "w") as archive:
        for path, source in sorted(sources.items()):
            entry = ZipInfo(path)  # Dated 1980, and not compressed: builds of zlib differ.
            entry.create_system, entry.external_attr = _UNIX, 0o100644 << 16
            archive.writestr(entry, source)
    return stream.getvalue()


def _modules() -> Iterator[tuple[str, str]]:
    """Subpackages are left out unless they are listed."""
    yield from _SINGLE_MODULES
    for package in _WHOLE_PACKAGES:
        for entry in files(package).iterdir():
            if entry.name.endswith(".py") and entry.name != "__main__.py":
                yield package, entry.name
