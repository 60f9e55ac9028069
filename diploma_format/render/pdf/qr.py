"""A link as a QR code, and the objects that show it on a page and make it clickable."""

import re
import zlib
from binascii import hexlify, unhexlify
from typing import NamedTuple, Self, SupportsBytes, cast

import zxingcpp

from diploma_format.render.colours import Colour
from diploma_format.render.errors import RenderError
from diploma_format.render.geometry import Area
from diploma_format.render.pdf.objects import plain_stream

_LINK = re.compile(r"(?:[!\"$-'*-\[\]-~]{1,300}#)?[0-9]+")
# Choosing among the eight masks takes five times as long, and a code's bytes are random anyway.
_MASK = 2
# Four pixels to a module's side keep it sharp in viewers that smooth images: one hex digit.
_PIXELS = 4
_AS_HEX = bytes.maketrans(b"\x00\xff", b"0f")
_IMAGE = (
    b"/Type/XObject/Subtype/Image/Width %d/Height %d/ImageMask true/BitsPerComponent 1"
    b"/Filter[/ASCIIHexDecode/FlateDecode]"
)
_SHOW = b"q %.3f %.3f %.3f rg %.3f 0 0 %.3f %.3f %.3f cm /Code Do Q\n"
_ANNOTATION = (
    b"<</Type/Annot/Subtype/Link/Rect[%.2f %.2f %.2f %.2f]/Border[0 0 0]/F 4%b"
    b"/A<</S/URI/URI(%b)>>>>"
)


class Symbol(NamedTuple):
    link: str
    modules: int
    """Along one side."""
    image: bytes

    @classmethod
    def of(cls, link: str) -> Self:
        if not _LINK.fullmatch(link):
            raise RenderError("A code's link is a plain web address, # and digits.")
        try:
            code = zxingcpp.create_barcode(
                link, zxingcpp.BarcodeFormat.QRCode, ec_level="M", data_mask=_MASK
            )
        except (ValueError, RuntimeError):
            raise RenderError("The name and the qualification are too long for a code.") from None
        picture = zxingcpp.write_barcode_to_image(code, add_quiet_zones=False)
        side, pixels = picture.shape[0], bytes(cast(SupportsBytes, picture)).translate(_AS_HEX)
        # A side is odd, so one more digit fills each row's last byte.
        rows = [unhexlify(pixels[at : at + side] + b"f") for at in range(0, len(pixels), side)]
        image = b"".join([row * _PIXELS for row in rows])
        packed = hexlify(zlib.compress(image, level=1)) + b">"
        return cls(link, side, plain_stream(packed, _IMAGE % (side * _PIXELS, side * _PIXELS)))


class PlacedSymbol(NamedTuple):
    symbol: Symbol
    area: Area
    colour: Colour
    address: Area | None = None
    """Where the readable address stands, which is clickable too."""

    def operators(self) -> bytes:
        """Draws the image that the resources call `/Code`."""
        left, bottom, width, height = self.area
        return _SHOW % (*self.colour, width, height, left, bottom)

    @property
    def clickable(self) -> list[Area]:
        return [area for area in (self.area, self.address) if area]

    def annotation(self, area: Area, entries: bytes = b"") -> bytes:
        """A link over `area`, in the spelling that `diploma_format.code.links_in` finds."""
        link = self.symbol.link if "#" in self.symbol.link else f"#{self.symbol.link}"
        corners = area.left, area.bottom, area.left + area.width, area.top
        return _ANNOTATION % (*corners, entries, link.encode())
