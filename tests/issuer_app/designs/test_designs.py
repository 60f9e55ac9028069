import io
import unicodedata
import zipfile
from pathlib import Path

import pypdf
import pytest
from reportlab.pdfgen.canvas import Canvas

from diploma_format import read_diploma
from tests.installation import ROSTER, Installation
from tests.proxy import error, on, proxy
from tests.tools import ROOT

TRANSCRIPTS = """name;email;qualification;awarded_on;file
Élodie Marchand;elodie@example.org;Transcript;25.06.2026;Élodie.PDF
Lee Min;lee@example.org;Transcript;25.06.2026;lee
"""


def text_of(path):
    return pypdf.PdfReader(path).pages[0].extract_text()


def finished_pdf(text):
    canvas = Canvas(data := io.BytesIO(), invariant=True)
    canvas.drawString(100, 700, text)
    canvas.save()
    return data.getvalue()


@pytest.fixture
def pdfs(tmp_path):
    folder = tmp_path / "finished"
    (folder / "summer").mkdir(parents=True)
    (folder / unicodedata.normalize("NFD", "élodie.pdf")).write_bytes(
        finished_pdf("MARCHAND, Elodie")
    )
    (folder / "summer" / "lee.pdf").write_bytes(finished_pdf("Lee Min"))
    return folder


def test_a_design_is_made_and_previewed_with_no_installation(tmp_path):
    nowhere, out = Installation(tmp_path, None), tmp_path / "specimen.pdf"
    nowhere.run("design", "new", tmp_path / "ours", "--base", "portrait")
    settings = tmp_path / "ours" / "design.toml"
    settings.write_text('language = "de"\n' + settings.read_text(), "utf-8-sig")
    roster = nowhere.write("roster.csv", ROSTER)
    nowhere.run(
        "design", "preview", tmp_path / "ours", "--out", out, "--roster", roster, "--line", "3"
    )
    assert all(words in text_of(out) for words in ("Lee Min", "Juli 2026", "SPECIMEN"))
    assert b"diploma/1" not in out.read_bytes()
    assert not nowhere.data.exists()


def test_changing_a_design_changes_no_issued_diploma(host):
    before = Path(host.issue()["diplomas"][0]["file"]).read_bytes()
    host.run("design", "set", ROOT / "examples" / "design", "--school", "north")
    again = host.issue(roster=ROSTER + "New Student,new@example.org,BA,2026-07-03,1\n")["diplomas"]
    assert Path(again[0]["file"]).read_bytes() == before
    assert b"/Image" in Path(again[3]["file"]).read_bytes()
    assert host.verdicts(again) == ["valid"] * 4

    host.run("design", "get", "--school", "north", "--out", host.folder / "copy")
    example = {path.name for path in (ROOT / "examples" / "design").iterdir()}
    assert {path.name for path in (host.folder / "copy").iterdir()} == example


def test_the_record_holds_only_the_fields_that_the_design_shows(host):
    host.write("design.toml", "fields = []")
    host.run("design", "set", host.folder, "--school", "north")
    assert read_diploma(Path(host.issue()["diplomas"][0]["file"]).read_bytes()).record.details == {}


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("base = ", "has a mistake"),
        ('logo = "gone.png"', "gone.png"),
        ('logo = "../a.png"', "logo"),
    ],
)
def test_a_bad_design_is_refused_with_its_cause(host, settings, cause):
    host.write("design.toml", settings)
    assert cause in host.run("design", "set", host.folder, "--school", "north", fails=True)


def test_finished_pdfs_are_attested_once_with_their_pages_as_they_were(host, pdfs):
    diplomas = host.issue("--pdfs", pdfs, roster=TRANSCRIPTS)["diplomas"]
    assert host.verdicts(diplomas) == ["valid"] * 2
    assert Path(diplomas[1]["file"]).read_bytes().startswith((pdfs / "summer/lee.pdf").read_bytes())

    with zipfile.ZipFile(host.folder / "all.zip", "w") as archive:
        for path in pdfs.rglob("*.pdf"):
            archive.write(path, path.relative_to(pdfs.parent))
    again = host.issue("--pdfs", host.folder / "all.zip", roster=TRANSCRIPTS)
    assert [one["new"] for one in again["diplomas"]] == [False, False]


def test_an_interrupted_attestation_needs_its_folder_no_more(host, pdfs):
    with proxy(host.url, on("eth_sendRawTransaction", lambda r: error(r, "busy"))) as node:
        host.run("nodes", "--rpc", node.url)
        host.issue("--pdfs", pdfs, roster=TRANSCRIPTS, fails=True)
    pdfs.rename(host.folder / "elsewhere")
    host.run("nodes", "--rpc", host.url)
    host.run("resume", "--school", "north")
    assert [one["state"] for one in host.listed()] == ["issued"] * 2


def test_every_file_that_cannot_be_attested_is_named_at_once(host, pdfs):
    (pdfs / "done.pdf").write_bytes(Path(host.issue()["diplomas"][0]["file"]).read_bytes())
    locked = pypdf.PdfWriter(clone_from=io.BytesIO(finished_pdf("Locked")))
    locked.encrypt("secret")
    locked.write(pdfs / "locked.pdf")
    (pdfs.parent / "outside.pdf").write_bytes(finished_pdf("Outside"))
    (pdfs / "twin.pdf").write_bytes(finished_pdf("Lee Min"))
    rows = [
        f"S {n};s{n}@example.org;BA;25.06.2026;{name}"
        for n, name in enumerate(["done", "locked", "../outside.pdf", "twin"])
    ]
    said = host.issue("--pdfs", pdfs, roster=TRANSCRIPTS + "\n".join(rows), fails=True).splitlines()
    for line, cause in zip(
        said[1:], ["already", "encrypted", "no file", "another student"], strict=True
    ):
        assert cause in line
    assert len(host.listed()) == 3


def test_an_ambiguous_roster_asks_and_takes_the_answer(host):
    roster = "name,email,qualification,awarded_on\nA B,a@example.org,BA,03/04/2026\n"
    assert "--date-order dmy" in host.issue(roster=roster, fails=True)
    assert (
        host.issue("--date-order", "mdy", roster=roster)["diplomas"][0]["awarded_on"]
        == "2026-03-04"
    )
