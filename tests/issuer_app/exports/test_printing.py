"""A cohort as one PDF."""

import io
from pathlib import Path

import pypdf
import pytest
from PIL import Image

from issuer_app.demo.scans import scanned
from issuer_app.exports import printing
from tests.diploma_format.render.samples import picture
from tests.installation import link_of, roster_of, row
from tests.tools import ROOT
from verifier.scanner import read_codes

CLASS = [
    row("Zoë Adams", "", "MA", student_id="30"),
    row("Ben Young Jr.", "", "BA", student_id="9"),
    row("Émile Moss", "", "MA", student_id="100"),
]


@pytest.fixture
def diplomas(host):
    return host.issue("--name=Summer", roster=roster_of(*CLASS))["diplomas"]


def printed(host, *options):
    host.run("print", "Summer", "--school=north", "--out", host.folder / "run.pdf", *options)
    return (host.folder / "run.pdf").read_bytes()


def names_in(pdf):
    texts = [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(pdf)).pages]
    return [
        next(name for name in ("Zoë", "Ben", "Émile", "Emil") if name in text) for text in texts
    ]


def test_each_order_and_a_correction_in_the_place_of_what_it_replaces(host, diplomas):
    assert {order: names_in(printed(host, "--order", order)) for order in printing.ORDERS} == {
        "roster": ["Zoë", "Ben", "Émile"],
        "family-name": ["Zoë", "Émile", "Ben"],
        "name": ["Ben", "Émile", "Zoë"],
        "qualification": ["Ben", "Zoë", "Émile"],
        "number": ["Ben", "Zoë", "Émile"],
    }
    host.correct(diplomas[2], name="Emil Moss")
    host.revoke(diplomas[1]["id"])
    assert names_in(printed(host)) == ["Zoë", "Emil"]


def test_a_page_looks_like_its_file_and_the_run_is_no_diploma(host, diplomas):
    run = printed(host)
    for page, diploma in enumerate(diplomas):
        assert picture(run, page).tobytes() == picture(Path(diploma["file"]).read_bytes()).tobytes()
    assert host.verdicts([run]) == ["not_a_diploma"]
    assert len(run) < 2 * Path(diplomas[0]["file"]).stat().st_size


def test_without_artwork_a_page_keeps_its_text_signature_and_code(host):
    host.run("design", "set", ROOT / "examples" / "design", "--school=north")
    first = host.issue("--name=Summer", roster=roster_of(*CLASS))["diplomas"][0]
    bare, whole = printed(host, "--no-artwork"), printed(host)
    assert names_in(bare) == ["Zoë", "Ben", "Émile"]
    border = (0, 0, 45, 500)
    assert picture(bare).convert("L").crop(border).getextrema() == (255, 255)
    assert picture(whole).convert("L").crop(border).getextrema() != (255, 255)
    images = [len(pypdf.PdfReader(io.BytesIO(one)).pages[0].images) for one in (bare, whole)]
    assert images[0] == images[1] - 1 > 0
    assert read_codes(Image.open(io.BytesIO(scanned(bare)))) == [link_of(first)]


def test_a_large_cohort_is_printed_in_parts(host, diplomas, monkeypatch):
    monkeypatch.setattr(printing, "MAX_DIPLOMAS", 2)
    paths = host.run("print", "Summer", "--school=north", "--out", host.folder / "run.pdf")
    assert paths.count("Wrote") == 2
    assert names_in((host.folder / "run-2.pdf").read_bytes()) == ["Émile"]
