"""PDF/A-3u and PDF/UA-1, as veraPDF judges them."""

import re
from io import BytesIO

import pytest
from PIL import Image
from pypdf import PdfReader
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from diploma_format import add_proof
from diploma_format.render import BUILT_IN, Design, Renderer, Spot, attest
from diploma_format.render.pdf import archival
from issuer_app.designs.bundles import Bundle
from issuer_app.designs.pdf_maker import sample_link
from tests import verapdf
from tests.certificates import sealed
from tests.diploma_format.render.samples import (
    EXAMPLE,
    LONG_NAME,
    NAMES,
    edited,
    handwritten,
    make_record,
)
from tests.processes import run
from tests.tools import require

PAGE = "https://diplomas.example.edu/check"


def issued(renderer, page=PAGE, seal=bytes, **changes):
    record = make_record(**{"details": {"honours": "With merit", "student_id": "0017"}, **changes})
    return add_proof(seal(renderer.render(record, sample_link(record, page))), [bytes(32)] * 3)


def background(draw):
    canvas = Canvas(data := BytesIO(), pagesize=(842, 595))
    draw(canvas)
    canvas.showPage()
    canvas.save()
    return Design.load(
        {"background": "a.pdf", "show_school_name": False}, {"a.pdf": data.getvalue()}
    )


def drawing(canvas):
    canvas.setFillColorRGB(0.9, 0.9, 1, alpha=0.5)
    canvas.circle(100, 100, 80, fill=True)
    canvas.drawImage(ImageReader(Image.new("RGB", (9, 9), "navy")), 700, 500)


def test_every_design_with_every_name(tmp_path):
    renderers = {base: Renderer(Design.load({"base": base})) for base in BUILT_IN}
    files = {
        (base, name): issued(renderer, recipient_name=name)
        for base, renderer in renderers.items()
        for name in (*NAMES, LONG_NAME, "<b>&amp; startxref")
    }
    plain = Renderer(development=True)
    files |= {
        "no code": issued(plain, None),
        "digits alone": issued(plain, ""),
        "sealed": issued(plain, seal=sealed, sealed=True, recipient_name=NAMES[-2]),
        "second page": issued(Renderer(Design.load({"code": "second-page", "language": "de"}))),
        "logo and signature": issued(Renderer(Bundle.named(str(EXAMPLE)).load())),
        "background": issued(Renderer(background(drawing))),
        "control": files["classic", NAMES[0]].replace(b"/Marked true", b"/Marked null"),
        "other control": files["classic", NAMES[0]].replace(b"/AFRelationship", b"/AFRelationshop"),
    }
    assert verapdf.failures(files, tmp_path) == {
        "control": "ua1:6.2-1",
        "other control": "3u:6.8-3",
    }


def test_a_screen_reader_gets_the_text_in_order_and_the_code_described(tmp_path):
    (path := tmp_path / "a.pdf").write_bytes(issued(Renderer(Design.load({"language": "de"}))))
    tree = run(require("pdfinfo"), "-struct-text", path)
    read = re.findall('"(.*)"', tree)
    assert read[0] == "Northbridge College"
    assert read.index("Ana Silva") < read.index("Master of Science") < read.index("With merit")
    assert re.search('H1.*\\n *"Ana Silva"', tree)
    elements = PdfReader(path).root_object["/StructTreeRoot"]["/K"]["/K"]
    (figure,) = [one for one in (each.get_object() for each in elements) if one["/S"] == "/Figure"]
    assert figure["/Alt"] == "QR: So prüfen Sie diese Urkunde"


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (lambda canvas: canvas.drawString(50, 50, "Motto"), "has text"),
        (lambda canvas: canvas.setFillColorCMYK(0, 1, 0, 0), "CMYK"),
        (lambda canvas: canvas.drawImage(ImageReader(Image.new("CMYK", (9, 9))), 9, 9), "CMYK"),
    ],
)
def test_a_background_that_prevents_it_is_named_and_nothing_is_claimed(draw, cause):
    design = background(draw)
    file = issued(Renderer(design))
    assert (cause in design.nonconformity, b"pdfaid" in file, b"pdfuaid" in file) == (
        True,
        False,
        False,
    )


def test_attesting_keeps_a_pdf_a_3_file_conformant(tmp_path):
    renderer, record = Renderer(), make_record()
    metadata = archival.metadata("Blank", None, conforms=True)
    # With no output intent, no colour may depend on a device.
    bare = handwritten(b"<</Length 0>>\nstream\n\nendstream", metadata, catalog=b"/Metadata 5 0 R")
    link, files = sample_link(record, PAGE), {}
    for name, source in {
        "specimen": renderer.specimen(record),
        "bare": edited(bare, lambda writer: writer.generate_file_identifiers()),
    }.items():
        files |= {
            (name, "source"): source,
            (name, "no code"): attest(source, record),
            (name, "added page"): renderer.attest(source, record, link),
            (name, "on the page"): add_proof(
                renderer.attest(source, record, link, Spot(9, 9)), [bytes(32)]
            ),
            (name, "sealed"): sealed(renderer.attest(source, record._replace(sealed=True), link)),
        }
    assert verapdf.failures(files, tmp_path, ["3u"]) == {}
