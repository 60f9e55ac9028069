"""Searching a photo or a PDF for QR codes, where zxing-cpp, PDFium and Pillow are installed.

A stranger's file is opened only in a child process, with limits on memory and time.
"""

from __future__ import annotations

import json
import sys
from importlib.util import find_spec

PACKAGES = "zxing-cpp pypdfium2 pillow"
MAX_SECONDS = 20

_MODULES = ("zxingcpp", "pypdfium2", "PIL")
_PICTURES = (b"\xff\xd8\xff", b"\x89PNG\r\n\x1a\n")
# The child finds what this process finds, which may be the inside of diploma-verify.pyz.
_CHILD = "import sys; sys.path[:] = sys.argv[1:]; from verifier.scanner import main; main()"


class ScanFailed(Exception):
    """The file is damaged, or takes too much time or memory."""


def is_installed() -> bool:
    return all(find_spec(name) for name in _MODULES)


def is_picture(data: bytes) -> bool:
    return data.startswith(_PICTURES)


def can_search(data: bytes) -> bool:
    return (is_picture(data) or b"%PDF-" in data[:1024]) and is_installed()


def search(data: bytes) -> list[str]:
    """The text of each QR code in a JPEG, a PNG or a PDF. Raises `ScanFailed`."""
    import subprocess

    command = [sys.executable, "-I", "-c", _CHILD, *sys.path]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=MAX_SECONDS)  # noqa: S603
        output, finished = done.stdout, done.returncode == 0
    except subprocess.TimeoutExpired as expired:
        output, finished = expired.stdout or b"", False
    except OSError:
        raise ScanFailed from None
    # What it found on early pages counts, even if a later one stopped it.
    texts = [json.loads(line) for line in output.split(b"\n")[:-1]]
    if not texts and not finished:
        raise ScanFailed
    return texts
