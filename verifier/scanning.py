"""Searching a photo or a PDF for QR codes, where zxing-cpp, PDFium and Pillow are installed.

A stranger's file is opened only in a child process, with limits on memory and time.
"""

from __future__ import annotations

import json
import sys
from importlib.util import find_spec
from typing import NamedTuple

PACKAGES = "zxing-cpp pypdfium2 pillow"
MAX_SECONDS = 20

_MODULES = ("zxingcpp", "pypdfium2", "PIL")
_PICTURES = (b"\xff\xd8\xff", b"\x89PNG\r\n\x1a\n", b"II*\0", b"MM\0*")
# The child finds what this process finds, which may be the inside of diploma-verify.pyz.
_CHILD = "import sys; sys.path[:] = sys.argv[1:]; from verifier.scanner import main; main()"


class Found(NamedTuple):
    texts: list[str]
    whole: bool
    """False if the file is damaged, has too many pages, or takes too much time or memory."""


def is_installed() -> bool:
    return all(find_spec(name) for name in _MODULES)


def is_picture(data: bytes) -> bool:
    return data.startswith(_PICTURES) or data[8:12] == b"WEBP"


def can_search(data: bytes) -> bool:
    return (is_picture(data) or b"%PDF-" in data[:1024]) and is_installed()


def search(data: bytes) -> Found:
    """The text of each QR code in a JPEG, PNG, WebP, TIFF or PDF."""
    import subprocess

    command = [sys.executable, "-I", "-c", _CHILD, *sys.path]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=MAX_SECONDS)  # noqa: S603
        output, finished = done.stdout, done.returncode == 0
    except subprocess.TimeoutExpired as expired:
        output, finished = expired.stdout or b"", False
    except OSError:
        output, finished = b"", False
    return Found([json.loads(line) for line in output.split(b"\n")[:-1]], finished)
