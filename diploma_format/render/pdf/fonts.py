"""Embedding a font that draws a given set of lines, and nothing else."""

from collections.abc import Callable, Sequence
from hashlib import sha256

from diploma_format.render.pdf.copyable import copyable
from diploma_format.render.pdf.objects import Objects, text_stream
from diploma_format.render.pdf.truetype import build_font
from diploma_format.render.text.fitting import Line
from diploma_format.render.text.shaping import Cluster

_MAX_CMAP_BLOCK = 100
_CMAP = b"""/CIDInit /ProcSet findresource begin
12 dict begin
begincmap
/CIDSystemInfo <</Registry (Adobe) /Ordering (UCS) /Supplement 0>> def
/CMapName /Adobe-Identity-UCS def
/CMapType 2 def
1 begincodespacerange
<0000> <ffff>
endcodespacerange
%bendcmap
CMapName currentdict /CMap defineresource pop
end
end"""
_DESCRIPTOR = (
    b"<</Type/FontDescriptor/FontName/%b/Flags 4/FontBBox[%d %d %d %d]/ItalicAngle 0"
    b"/Ascent 800/Descent -250/CapHeight 650/StemV 70/FontFile2 %d 0 R>>"
)
_GLYPHS = (
    b"<</Type/Font/Subtype/CIDFontType2/BaseFont/%b/CIDToGIDMap/Identity"
    b"/CIDSystemInfo<</Registry(Adobe)/Ordering(Identity)/Supplement 0>>"
    b"/FontDescriptor %d 0 R/W[1[%b]]>>"
)
_FONT = (
    b"<</Type/Font/Subtype/Type0/BaseFont/%b/Encoding/Identity-H"
    b"/DescendantFonts[%d 0 R]/ToUnicode %d 0 R>>"
)


class EmbeddedFont:
    """A font with one code per cluster, each of which maps back to the cluster's text."""

    def __init__(self, lines: Sequence[Line], stream: Callable[[bytes, bytes], bytes]) -> None:
        codes: dict[Cluster, int] = {}
        self._codes = codes
        self._strings = {}
        for line in lines:
            used = [codes.setdefault(cluster, len(codes) + 1) for cluster in copyable(line)]
            self._strings[line] = _string(used)

        program, self._bounds = build_font(list(codes))
        subset_tag = bytes(ord("A") + byte % 26 for byte in sha256(program).digest()[:6])
        self._name = subset_tag + b"+Diploma"
        self._widths = b" ".join([b"%d" % cluster.advance for cluster in codes])
        self._program = stream(program, b"/Length1 %d" % len(program))
        self._to_unicode = text_stream(_to_unicode(codes))

    def string(self, line: Line) -> bytes:
        """The operand with which `Tj` shows one of the font's lines, or their clusters anew."""
        return self._strings.get(line) or _string([self._codes[each] for each in line.clusters])

    def add_to(self, body: Objects) -> int:
        """Add the font's objects, and return the number by which a page refers to it."""
        descriptor = body.add(_DESCRIPTOR % (self._name, *self._bounds, body.add(self._program)))
        glyphs = body.add(_GLYPHS % (self._name, descriptor, self._widths))
        return body.add(_FONT % (self._name, glyphs, body.add(self._to_unicode)))


def _string(codes: list[int]) -> bytes:
    return b"<%b>" % (b"%04x" * len(codes) % tuple(codes))


def _to_unicode(codes: dict[Cluster, int]) -> bytes:
    entries = [
        f"<{code:04x}> <{cluster.text.encode('utf-16-be').hex()}>\n"
        for cluster, code in codes.items()
    ]
    blocks = ""
    for start in range(0, len(entries), _MAX_CMAP_BLOCK):
        block = entries[start : start + _MAX_CMAP_BLOCK]
        blocks += f"{len(block)} beginbfchar\n{''.join(block)}endbfchar\n"
    return _CMAP % blocks.encode()
