"""A diploma as an employer often gets it: printed, and scanned a little askew."""

import io

import pypdfium2
from PIL import Image, ImageFilter


def scanned(pdf: bytes, dpi: int = 200, tilt: float = 1.5, page: int = 0) -> bytes:
    """A grey, blurred and tilted JPEG of one page."""
    picture = pypdfium2.PdfDocument(pdf)[page].render(scale=600 / 72, grayscale=True).to_pil()
    size = round(picture.width * dpi / 600), round(picture.height * dpi / 600)
    picture = picture.resize(size, Image.Resampling.BOX)
    picture = picture.rotate(tilt, Image.Resampling.BICUBIC, expand=True, fillcolor=235)
    output = io.BytesIO()
    picture.filter(ImageFilter.GaussianBlur(dpi / 300)).save(output, "JPEG", quality=70)
    return output.getvalue()
