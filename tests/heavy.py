"""Small files that take a library gigabytes or minutes to open."""

import io
import struct
import zlib

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen


def pdf_of(page, *streams):
    """A PDF of one page. Its streams, each a dictionary's entries and data, count from 4."""
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[3 0 R]/Count 1>>",
        b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 842 595]/Contents 4 0 R%b>>" % page,
    ]
    for entries, data in streams:
        packed = zlib.compress(data)
        head = b"<<%b/Filter/FlateDecode/Length %d>>" % (entries, len(packed))
        objects.append(b"%b\nstream\n%b\nendstream" % (head, packed))
    file, table = b"%PDF-1.7\n", b"xref\n0 %d\n0000000000 65535 f \n" % (len(objects) + 1)
    for number, body in enumerate(objects, 1):
        table += b"%010d 00000 n \n" % len(file)
        file += b"%d 0 obj\n%b\nendobj\n" % (number, body)
    trailer = b"trailer\n<</Size %d/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF\n"
    return file + table + trailer % (len(objects) + 1, len(file))


def strokes(number=9_000_000):
    return pdf_of(b"/Resources<<>>", (b"", b"0 0 m 842 595 l S\n" * number))


def nested_forms(depth=9):
    """Each form draws the next one ten times."""
    names = b"".join(b"/F%d %d 0 R" % (level, level + 5) for level in range(depth + 1))
    resources = b"/Resources<</XObject<<%b>>>>" % names
    form = b"/Type/XObject/Subtype/Form/BBox[0 0 842 595]" + resources
    forms = [(form, b"/F%d Do\n" % (level + 1) * 10) for level in range(depth)]
    return pdf_of(resources, (b"", b"/F0 Do"), *forms, (form, b"0 0 m 842 595 l S"))


def vast_png(side=30_000):
    """Written by its chunks, since Pillow would take a gigabyte to save it."""
    head = struct.pack(">IIBB3x", side, side, 1, 0)
    rows = zlib.compress(bytes((side + 15) // 8 * side), 1)
    chunks = [b"IHDR" + head, b"IDAT" + rows, b"IEND"]
    framed = (struct.pack(">I", len(one) - 4) + one + zlib.crc32(one).to_bytes(4) for one in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def nested_font(depth=14):
    """Each letter is made of ten copies of a glyph that is made of ten copies, and so on."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0)), pen.lineTo((500, 0)), pen.lineTo((0, 500)), pen.closePath()
    glyphs = {".notdef": pen.glyph()}
    for level in range(depth):
        pen, part = TTGlyphPen(glyphs), list(glyphs)[-1]
        for _ in range(10):
            pen.addComponent(part, (1, 0, 0, 1, 0, 0))
        glyphs[f"g{level}"] = pen.glyph()
    font = FontBuilder(1000)
    font.font.recalcBBoxes = False
    for glyph in glyphs.values():
        glyph.xMin, glyph.yMin, glyph.xMax, glyph.yMax = 0, 0, 500, 500
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap(dict.fromkeys(range(33, 0x250), list(glyphs)[-1]))
    font.setupGlyf(glyphs, calcGlyphBounds=False)
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (600, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Nested", "styleName": "Regular"})
    font.setupOS2(fsType=0, xAvgCharWidth=600)
    font.setupPost()
    font.save(data := io.BytesIO())
    return data.getvalue()
