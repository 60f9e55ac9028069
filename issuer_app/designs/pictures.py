"""A PDF's first page as a picture, since phones do not show a PDF inside a page."""

import io
from contextlib import closing
from threading import Lock

import pypdfium2

from issuer_app.core.errors import Refusal

_LONGEST_SIDE = 1400
_PDFIUM = Lock()  # It is not thread-safe.


def first_page(pdf: bytes) -> bytes:
    picture = io.BytesIO()
    try:
        with _PDFIUM, closing(pypdfium2.PdfDocument(pdf)) as document:
            page = document[0]
            with closing(page.render(scale=_LONGEST_SIDE / max(page.get_size()))) as bitmap:
                bitmap.to_pil().save(picture, "PNG", compress_level=1)
    except (pypdfium2.PdfiumError, ValueError):
        raise Refusal("This PDF cannot be shown.") from None
    return picture.getvalue()
