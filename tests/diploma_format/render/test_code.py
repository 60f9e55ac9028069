"""The QR code on the page: where it stands, and whether it survives a scanner."""

import io
import os
import subprocess
from datetime import date
from itertools import cycle
from random import Random

import pypdfium2
import pytest
from PIL import Image
from pypdf import PdfReader
from pypdf.generic import RectangleObject

from diploma_format import read_diploma
from diploma_format.code import Code, links_in
from diploma_format.render import (
    BUILT_IN,
    Design,
    NotAttestable,
    Renderer,
    RenderError,
    Spot,
    check_attestable,
)
from diploma_format.render.geometry import MILLIMETRE
from diploma_format.render.wording import languages
from issuer_app.demo.scans import scanned
from issuer_app.designs.pdf_maker import sample_link
from tests.diploma_format.render import samples
from tests.diploma_format.render.samples import NAMES, edited, foreign_pdf, make_record
from tests.tools import require
from verifier.scanner import read_codes

PAGE = "https://diplomas.example.edu/check"
DETAILS = {
    "student_id": "2022-04817",
    "thesis": "On " + "tort " * 12,
    "honours": "With distinction",
}


def coded(settings, assets=None, page=PAGE, **changes):
    record = make_record(**changes)
    link = sample_link(record, page)
    return Renderer(Design.load(settings, assets or {})).render(record, link), link


def read_scan(pdf, **how):
    return read_codes(Image.open(io.BytesIO(scanned(pdf, **how))))


def pages_of(pdf):
    return len(PdfReader(io.BytesIO(pdf), strict=True).pages)


@pytest.mark.parametrize("base", BUILT_IN)
@pytest.mark.slow
def test_a_scan_gives_the_right_fields_for_every_name(base, tmp_path, monkeypatch):
    # Seeded, since zbar overlooks about one code in a hundred on a whole page.
    monkeypatch.setattr(os, "urandom", (random := Random(0)).randbytes)
    renderer = Renderer(Design.load({"base": base}))
    for name, dpi, tilt in zip(NAMES, cycle([150, 200, 300, 200]), cycle([2, -1.5, 0.5])):
        record = make_record(recipient_name=name, details=DETAILS, nonce=random.randbytes(32).hex())
        pdf = renderer.render(record, link := sample_link(record, PAGE))
        (tmp_path / "scan.jpg").write_bytes(scanned(pdf, dpi, tilt))
        assert read_codes(Image.open(tmp_path / "scan.jpg")) == [link], (name, dpi)
        code = Code.read(link)
        assert (code.recipient_name, code.details["honours"]) == (name, "With distinction")
        assert (code.size <= 420, code.hidden_details > 0, pages_of(pdf)) == (True, True, 1)
        if dpi == 200:
            command = [
                require("zbarimg"),
                "--quiet",
                "--raw",
                "-Sdisable",
                "-Sqr.enable",
                "scan.jpg",
            ]
            zbar = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
            assert zbar.stdout.split() == [link], name


@pytest.mark.parametrize("base", BUILT_IN)
@pytest.mark.parametrize("signatories", range(4))
@pytest.mark.parametrize("align", ["left", "centre", "right"])
def test_the_code_covers_nothing_and_its_modules_are_large_enough(base, signatories, align):
    signed = [{"name": "Prof. Alex Example", "title": "Rector"}] * signatories
    settings = {"base": base, "paper": "Letter", "align": align, "signatories": signed}
    pdf, _ = coded(settings, page=PAGE + "x" * 45, details=DETAILS, expires_on=date(2030, 1, 1))
    samples.assert_lines_apart(pdf, 30)
    ((left, _, right, _),) = samples.boxes(pdf, "IMAGE")
    modules = PdfReader(io.BytesIO(pdf)).pages[0]["/Resources"]["/XObject"]["/Code"]["/Width"] / 4
    assert (right - left) / modules / MILLIMETRE >= 0.38


def test_the_address_is_readable_and_clickable_in_place_of_the_registry(saved):
    pdf, link = coded({}, expires_on=date(2030, 1, 2))
    samples.assert_opens_everywhere(saved(pdf), "check this diploma at diplomas.example.edu/check")
    text = samples.pdfium_text(pdf)
    assert ("0xabab" in text, "diploma-verify" in text, "2 January 2030" in text) == (
        False,
        False,
        True,
    )
    annotations = PdfReader(io.BytesIO(pdf)).pages[0]["/Annots"]
    assert [one.get_object()["/A"]["/URI"] for one in annotations] == [link] * 2
    assert links_in(pdf) == [link]


def test_with_no_page_to_lead_to_the_code_is_its_digits_and_the_registry_is_named():
    pdf, digits = coded({}, page="")
    assert (read_scan(pdf), links_in(pdf)) == ([digits], [f"#{digits}"])
    assert "0xabab" in samples.pdfium_text(pdf)


@pytest.mark.parametrize(
    ("settings", "assets"),
    [
        ({"colours": {"ground": "#101820", "ink": "#ffffff", "soft_ink": "#cccccc"}}, {}),
        ({"colours": {"ink": "#a08020"}}, {}),
        ({"background": "a5.pdf"}, {"a5.pdf": foreign_pdf(size=(595, 420))}),
    ],
    ids=["dark ground", "pale ink", "small background"],
)
def test_the_code_scans_whatever_the_colours_and_size(settings, assets):
    pdf, link = coded(settings, assets, details=DETAILS)
    assert read_scan(pdf) == [link]


@pytest.mark.parametrize(
    ("settings", "changes"),
    [
        ({"code": "second-page"}, {}),
        ({"text_area": {"left": 85, "right": 85, "top": 45}}, {}),
        ({}, {"qualification": "Μεταπτυχιακό δίπλωμα " * 9}),
    ],
    ids=["chosen", "no room on the sheet", "too long for the tile"],
)
def test_the_code_goes_on_a_second_page_that_explains_it(saved, settings, changes):
    pdf, link = coded(settings, **changes)
    assert (pages_of(pdf), read_scan(pdf, page=1), read_scan(pdf)) == (2, [link], [])
    assert "compare the answer with the diploma" in samples.poppler_text(saved(pdf))
    samples.assert_opens_everywhere(saved(pdf), "Ana Silva")


@pytest.mark.parametrize("language", languages())
def test_every_language_has_room_for_its_words(language):
    assert pages_of(coded({"language": language})[0]) == 1
    assert pages_of(coded({"language": language, "code": "second-page"})[0]) == 2


def test_a_link_cannot_break_out_of_its_string(renderer):
    with pytest.raises(RenderError, match="plain web address"):
        renderer.render(make_record(), "https://example.edu/)>>#588")


def turned_and_cropped(degrees):
    def edit(writer):
        writer.pages[1].rotate(degrees).cropbox = RectangleObject([20, 30, 560, 800])

    return edited(foreign_pdf(2), edit)


@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
def test_an_own_pdf_gets_the_code_where_a_viewer_shows_the_spot(renderer, saved, degrees):
    own, record = turned_and_cropped(degrees), make_record()
    pdf = renderer.attest(own, record, link := sample_link(record, PAGE), Spot(40, -30, page=2))
    assert (pdf.startswith(own), read_diploma(pdf).attested, links_in(pdf)) == (True, True, [link])
    assert "No syntax or stream encoding errors" in samples.run("qpdf", "--check", saved(pdf))
    page = samples.picture(pdf, 1, scale=3).convert("L")
    left, bottom = 3 * 40 * MILLIMETRE, page.height - 3 * 30 * MILLIMETRE
    assert read_codes(page.crop((left, bottom - 3 * 125, left + 3 * 108, bottom))) == [link]
    assert "Transcript, page 2" in pypdfium2.PdfDocument(pdf)[1].get_textpage().get_text_range()


def test_an_own_pdf_gets_an_added_page_by_default(renderer, saved):
    record = make_record()
    pdf = renderer.attest(turned_and_cropped(90), record, link := sample_link(record, PAGE))
    assert (pages_of(pdf), read_scan(pdf, page=2)) == (3, [link])
    samples.assert_opens_everywhere(saved(pdf), "Transcript, page 1")


@pytest.mark.parametrize(
    ("spot", "cause"), [(Spot(180, 10), "at most 171 and 252 mm"), (Spot(0, 0, 2), "no page 2")]
)
def test_a_spot_off_the_page_is_refused(spot, cause):
    with pytest.raises(NotAttestable, match=cause):
        check_attestable(foreign_pdf(), spot)
