"""A PDF as a viewer shows it: its text, and a page as a picture, which phones need."""

import io
from contextlib import closing, suppress
from threading import Lock
from typing import NamedTuple

import pypdfium2

from issuer_app.core.errors import Refusal

_LONGEST_SIDE = 1400
_PDFIUM = Lock()  # It is not thread-safe.


class Picture(NamedTuple):
    png: bytes
    size: tuple[float, float]
    """The page's, in millimetres."""


def page_picture(pdf: bytes, number: int = 1) -> Picture:
    """The page with this number, or with 0 the last."""
    picture = io.BytesIO()
    try:
        with _PDFIUM, closing(pypdfium2.PdfDocument(pdf)) as document:
            page = document[(number - 1) % len(document)]
            width, height = page.get_size()
            with closing(page.render(scale=_LONGEST_SIDE / max(width, height))) as bitmap:
                bitmap.to_pil().save(picture, "PNG", compress_level=1)
    except (pypdfium2.PdfiumError, ValueError):
        raise Refusal("This PDF cannot be shown.") from None
    return Picture(picture.getvalue(), (width * 25.4 / 72, height * 25.4 / 72))


def texts_in(pdf: bytes) -> list[str]:
    """The text of each page. Empty if the file cannot be read."""
    with suppress(pypdfium2.PdfiumError), _PDFIUM, closing(pypdfium2.PdfDocument(pdf)) as document:
        return [page.get_textpage().get_text_range() for page in document]
    return []
