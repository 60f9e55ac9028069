"""The child process of `scanning`. It reads a file, and prints each QR code's text as JSON."""

from __future__ import annotations

import io
import json
import sys
from collections.abc import Iterator
from contextlib import suppress

import pypdfium2
import zxingcpp
from PIL import Image, ImageFilter, ImageOps, ImageSequence

from verifier.scanning import MAX_SECONDS, is_picture

MAX_PAGES = 20

_MAX_MEMORY = 1_500_000_000
_MAX_PIXELS = 120_000_000
_PAGE_PIXELS = 3500  # Along the longer side: 300 dpi for A4.
_LARGEST_ATTEMPT = 5000
_QR_CODES = zxingcpp.barcode_formats_from_str("QRCode")


def main() -> None:
    _limit_resources()
    for number, page in enumerate(_pages(sys.stdin.buffer.read()), 1):
        if number > MAX_PAGES:
            sys.exit("There are further pages.")
        for text in read_codes(page):
            print(json.dumps(text), flush=True)


def read_codes(page: Image.Image) -> list[str]:
    """The text of the QR codes on a grey page. A poor picture is tried in several ways."""
    for attempt in _attempts(page):
        found = zxingcpp.read_barcodes(attempt, _QR_CODES)
        if texts := [one.text for one in found]:
            return texts
    return []


def _attempts(page: Image.Image) -> Iterator[Image.Image]:
    yield page
    # A module of two or three pixels needs enlarging, and a blurred one sharpening.
    for wanted in (2, 3, 1, 0.6):
        factor = min(wanted, _LARGEST_ATTEMPT / max(page.size))
        size = max(round(page.width * factor), 1), max(round(page.height * factor), 1)
        resized = ImageOps.autocontrast(page).resize(size, Image.Resampling.BICUBIC)
        yield resized.filter(ImageFilter.UnsharpMask(radius=1.5 * max(factor, 1), percent=150))


def _pages(data: bytes) -> Iterator[Image.Image]:
    if is_picture(data):
        Image.MAX_IMAGE_PIXELS = _MAX_PIXELS // 2  # Pillow refuses twice this.
        picture = Image.open(io.BytesIO(data), formats=["JPEG", "PNG", "WEBP", "TIFF"])
        picture.draft("L", picture.size)
        yield from map(_grey, ImageSequence.Iterator(picture))
        return
    for page in pypdfium2.PdfDocument(data):
        yield page.render(scale=_PAGE_PIXELS / max(page.get_size()), grayscale=True).to_pil()


def _grey(picture: Image.Image) -> Image.Image:
    if picture.mode.startswith("I"):  # 16 bits, which converting would clip.
        return picture.point(lambda value: value / 256).convert("L")
    if picture.has_transparency_data:
        white = Image.new("RGBA", picture.size, "white")
        return Image.alpha_composite(white, picture.convert("RGBA")).convert("L")
    return picture.convert("L")


def _limit_resources() -> None:
    with suppress(ImportError, ValueError, OSError):  # Windows and macOS have only the timeout.
        import resource

        resource.setrlimit(resource.RLIMIT_CPU, (MAX_SECONDS + 1,) * 2)
        resource.setrlimit(resource.RLIMIT_AS, (_MAX_MEMORY,) * 2)
