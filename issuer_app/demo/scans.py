"""A diploma as an employer often gets it: printed, and scanned a little askew."""

import io

import pypdfium2
from PIL import Image, ImageFilter


def scanned(pdf: bytes, dpi: int = 200, tilt: float = 1.5, page: int = 0) -> bytes:
    """A grey, blurred and tilted JPEG of one page."""
    # A scanner averages what lies under each of its pixels, so the page is drawn twice as fine.
    printed = pypdfium2.PdfDocument(pdf)[page].render(scale=2 * dpi / 72, grayscale=True)
    picture = printed.to_pil().reduce(2)
    picture = picture.rotate(tilt, Image.Resampling.BILINEAR, expand=True, fillcolor=235)
    output = io.BytesIO()
    picture.filter(ImageFilter.GaussianBlur(dpi / 300)).save(output, "JPEG", quality=70)
    return output.getvalue()
