"""Users' PDFs and images as a viewer shows them. Each is opened in the sandbox."""

import io
from contextlib import closing, suppress
from typing import NamedTuple

from issuer_app.core import sandbox
from issuer_app.core.errors import Refusal
from issuer_app.designs.pdf_maker import Spot, as_spot

_LONGEST_SIDE = 1400
_LONGEST_TEXT = 20_000  # Characters of a page.


class Picture(NamedTuple):
    png: bytes
    size: tuple[float, float]
    """The page's, in millimetres."""


def page_picture(pdf: bytes, number: int = 1) -> Picture:
    """The page with this number, or with 0 the last."""
    return sandbox.run(_page_picture, pdf, number)


def attestable_texts(pdf: bytes, spot: Spot) -> list[str]:
    """The text of each page, or none if it cannot be read. Raises `NotAttestable`."""
    return sandbox.run(_attestable_texts, pdf, spot)


def small_png(image: bytes, size: tuple[int, int]) -> bytes:
    return sandbox.run(_small_png, image, size)


def _page_picture(pdf: bytes, number: int) -> Picture:
    import pypdfium2

    picture = io.BytesIO()
    try:
        with closing(pypdfium2.PdfDocument(pdf)) as document:
            page = document[(number - 1) % len(document)]
            width, height = page.get_size()
            with closing(page.render(scale=_LONGEST_SIDE / max(width, height))) as bitmap:
                bitmap.to_pil().save(picture, "PNG", compress_level=1)
    except (pypdfium2.PdfiumError, ValueError):
        raise Refusal("This PDF cannot be shown.") from None
    return Picture(picture.getvalue(), (width * 25.4 / 72, height * 25.4 / 72))


def _attestable_texts(pdf: bytes, spot: Spot) -> list[str]:
    import pypdfium2

    from diploma_format.render import check_attestable

    check_attestable(pdf, as_spot(spot))
    with suppress(pypdfium2.PdfiumError), closing(pypdfium2.PdfDocument(pdf)) as document:
        return [page.get_textpage().get_text_range()[:_LONGEST_TEXT] for page in document]
    return []


def _small_png(image: bytes, size: tuple[int, int]) -> bytes:
    from PIL import Image, ImageOps

    picture = ImageOps.exif_transpose(Image.open(io.BytesIO(image))).convert("RGBA")
    picture.thumbnail(size)
    picture.info.clear()
    picture.save(output := io.BytesIO(), "PNG", optimize=True)
    return output.getvalue()
