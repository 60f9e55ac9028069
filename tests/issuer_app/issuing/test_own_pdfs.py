"""PDFs that a school made elsewhere: whose they are, splitting them, and transcripts."""

import io
import zipfile
from pathlib import Path

import pypdf
import pytest
from reportlab.pdfgen.canvas import Canvas

from diploma_format import read_diploma
from issuer_app.issuing.own_pdfs import OwnPdfs
from issuer_app.issuing.pdf_names import Names, has_name
from issuer_app.rosters.rows import Row
from tests.installation import roster_of, row
from tests.issuer_app.designs.test_designs import finished_pdf

NAMES = ["Ana Silva", "Ben Okafor", "Chi Wang"]


def merged_pdf(*pages):
    """Each page's text is a form, and all pages share one list of them, as some writers have it."""
    canvas = Canvas(data := io.BytesIO(), pageCompression=0)
    for number, text in enumerate(pages):
        canvas.beginForm(f"form{number}")
        canvas.drawString(100, 700, text)
        canvas.endForm()
        canvas.doForm(f"form{number}")
        canvas.bookmarkPage(text)
        canvas.addOutlineEntry(text, text)
        canvas.showPage()
    canvas.save()
    writer = pypdf.PdfWriter(clone_from=data)
    forms = {
        name: one for page in writer.pages for name, one in page["/Resources"]["/XObject"].items()
    }
    for page in writer.pages:
        page["/Resources"]["/XObject"].update(forms)
    writer.write(shared := io.BytesIO())
    return shared.getvalue()


def class_of(pages=None):
    cells = [{"pages": one} for one in pages] if pages else [{}] * 3
    return roster_of(
        *(row(name, "", file="all.pdf", **more) for name, more in zip(NAMES, cells, strict=True))
    )


def named_in(diploma):
    data = Path(diploma["file"]).read_bytes()
    return [name for name in NAMES if name.encode() in data]


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("awarded to ÉLODIE MARCHAND-ROY on", True),
        ("Marchand-Roy, Elodie", True),
        ("É L O D I E  M A R C H A N D - R O Y", True),
        ("Élodie Marchand", False),
        ("Mélodie Marchand-Roy", False),
    ],
)
def test_a_name_is_found_whatever_its_case_accents_and_order(text, found):
    assert has_name(text, "Élodie Marchand-Roy") == found


@pytest.mark.parametrize(
    ("name", "pages", "doubt"),
    [
        ("Anna Berg", ["awarded to Anna Berg"], ""),
        ("Anna Berg", ["awarded to Anna Maria Berg"], "has the name Anna Maria Berg"),
        ("Anna Maria Berg", ["awarded to Anna Maria Berg"], ""),
        ("Li Wei", ["awarded to Wei Li"], "has the name Wei Li"),
        ("Li Wei", ["awarded to Li Wei"], ""),
        ("Anna Berg", ["Berg, Anna", "Marks for the second year"], ""),
        ("Anna Berg", ["Anna Berg", "Marks of Wei Li"], "Page 2 of its 2 has the name"),
        (
            "Anna Berg",
            [
                f"The Senate has awarded the degree of Master to {x}"
                for x in ("Anna Berg", "Al Roy")
            ],
            "Page 2 of its 2 is like",
        ),
    ],
)
def test_a_page_that_fits_another_student_is_a_doubt(name, pages, doubt):
    found = Names(["Anna Berg", "Anna Maria Berg", "Li Wei", "Wei Li"]).doubt(pages, name)
    assert (doubt in found, bool(found)) == (True, bool(doubt))


def test_equal_parts_of_unequal_documents_are_held_back(host):
    texts = ["Ana Silva", "Ben Okafor", "Ben Okafor", "Ben Okafor", "Chi Wang", "Chi Wang"]
    pdf = host.write("all.pdf", merged_pdf(*texts))
    refusal = host.issue("--pdfs", pdf, roster=class_of(), fails=True)
    assert "Line 2, file: Page 2 of its 2 has the name Ben Okafor, and not Ana Silva." in refusal


def test_a_pdf_that_names_another_person_is_held_back_until_staff_settle_it(host):
    pdf, roster = host.write("a.pdf", finished_pdf("Ben Okafor")), roster_of(row(file="a.pdf"))
    refusal = host.issue("--pdfs", pdf, roster=roster, fails=True)
    assert ("does not have the name Ana Silva" in refusal, host.listed()) == (True, [])
    assert host.verdicts(host.issue("--pdfs", pdf, "--accept=2", roster=roster)["diplomas"]) == [
        "valid"
    ]


def test_a_pdf_without_text_is_only_noted(host):
    pdf, roster = (
        host.write("a.pdf", finished_pdf("")),
        host.write("r.csv", roster_of(row(file="a.pdf"))),
    )
    assert "has no text" in host.run("issue", roster, "--school=north", "--pdfs", pdf)


@pytest.mark.parametrize(
    ("pages", "texts", "lengths"),
    [
        (None, NAMES, [1, 1, 1]),
        (["4", "1-2", "3"], ["Ben Okafor", "Marks", "Chi Wang", "Ana Silva"], [1, 2, 1]),
    ],
)
def test_one_pdf_is_split_and_no_file_holds_anothers_text(host, pages, texts, lengths):
    pdf = host.write("all.pdf", merged_pdf(*texts))
    diplomas = host.issue("--pdfs", pdf, "--no-code", roster=class_of(pages))["diplomas"]
    assert [named_in(one) for one in diplomas] == [[name] for name in NAMES]
    assert [len(pypdf.PdfReader(one["file"]).pages) for one in diplomas] == lengths
    assert host.verdicts(diplomas) == ["valid"] * 3
    again = host.issue("--pdfs", pdf, roster=class_of(pages))["diplomas"]
    assert [one["outcome"] for one in again] == ["unchanged"] * 3


@pytest.mark.parametrize(
    ("pages", "texts", "cause"),
    [
        (None, [*NAMES, "Marks"], "cannot be shared out equally"),
        (None, NAMES[::-1], "does not have the name"),
        (["1-2", "2", "3"], NAMES, "another student's"),
        (["1", "2", "4"], NAMES, "the PDF has 3"),
    ],
)
def test_a_split_that_cannot_be_right_is_refused(host, pages, texts, cause):
    pdf = host.write("all.pdf", merged_pdf(*texts))
    assert cause in host.issue("--pdfs", pdf, roster=class_of(pages), fails=True)


@pytest.mark.parametrize("encoding", ["utf-8", "cp852"])
def test_a_name_in_a_zip_that_is_not_marked_as_utf_8_is_found(encoding):
    name = "Dvořák.pdf".encode(encoding)
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("x" * len(name), b"content")
    pdfs = OwnPdfs.zipped(data.getvalue().replace(b"x" * len(name), name))
    assert pdfs.read(Row(2, "", "", "", None, file="dvořák.pdf")) == b"content"


@pytest.fixture
def with_transcript(host):
    (diploma,) = host.issue(roster=roster_of(row()))["diplomas"]
    return diploma, transcript(host, "Marks of Ana Silva")


def transcript(host, text, *options, **more):
    pdf = host.write("marks.pdf", finished_pdf(text))
    done = host.issue(
        "--pdfs", pdf, "--as=transcript", *options, roster=roster_of(row(file="marks.pdf")), **more
    )
    return done if more else done["diplomas"][0]


def test_a_transcript_is_a_file_of_its_own_that_cannot_pass_for_the_diploma(host, with_transcript):
    diploma, marks = with_transcript
    assert (marks["part_of"], marks["student"]) == (diploma["award"], diploma["student"])
    assert read_diploma(Path(marks["file"]).read_bytes()).record.qualification == "Transcript: BSc"
    assert transcript(host, "Marks of Ana Silva")["id"] == marks["id"]


def test_a_transcript_outlives_a_correction_and_falls_and_returns_with_its_award(
    host, with_transcript
):
    diploma, marks = with_transcript
    corrected = host.correct(diploma, honours="Merit")
    better = transcript(host, "Better marks of Ana Silva", "--correct")
    assert host.verdicts([marks, better]) == ["revoked", "valid"]
    host.revoke(corrected["id"])
    assert host.verdicts([better]) == host.code_verdicts([better]) == ["revoked"]
    assert "revoked" in host.as_owner("owner", "reinstate", better["id"], fails=True)
    host.as_owner("owner", "reinstate", corrected["id"])
    assert host.verdicts([corrected, marks, better]) == ["valid", "revoked", "valid"]


def test_a_transcript_falls_with_its_awards_cohort_and_not_the_reverse(host, with_transcript):
    diploma, marks = with_transcript
    host.revoke(marks["id"])
    assert host.verdicts([diploma]) == ["valid"]
    again = transcript(host, "Marks of Ana Silva", "--reissue")
    host.revoke("--cohort", diploma["cohort"])
    assert host.verdicts([again]) == ["revoked"]


def test_a_transcript_needs_a_valid_diploma(host):
    assert "holds no valid diploma" in transcript(host, "Ana Silva", fails=True)
