from io import BytesIO

import pypdfium2
import pytest
from pypdf import PdfReader

from diploma_format import labels
from diploma_format.render import BUILT_IN, Design, Renderer, RenderError
from tests.diploma_format.render.samples import (
    LEFT_TO_RIGHT_NAMES,
    LONG_NAME,
    NAMES,
    TWELVE_DETAILS,
    assert_lines_apart,
    drawn,
    make_record,
    pdfium_text,
    poppler_text,
    pypdf_text,
)

CROWDED = {
    "issuer_name": "The Royal Institute of Applied Arts and Sciences " * 3,
    "recipient_name": LONG_NAME,
    "qualification": "Advanced Certificate in Marine Engineering " * 5,
    "details": TWELVE_DETAILS,
}
HARD_TO_FIT = {
    "long name": {"recipient_name": LONG_NAME},
    "no spaces": {"recipient_name": "W" * 90, "qualification": "M" * 200},
    "chinese": {"qualification": "工程硕士，" * 40},
    "thai": {"qualification": "วิศวกรรมศาสตร" * 16},
    "stacked accents": {"recipient_name": "Ana" + "\u0302" * 6},
    "long detail": {"details": {"thesis": "On the tides of estuaries " * 12, "grade": "A"}},
    "crowded": CROWDED,
}


def test_the_page_shows_the_record(renderer):
    record = make_record(details={"student_id": "2022-04817"})
    text = pdfium_text(renderer.render(record))
    assert text.startswith(
        "Northbridge College This is to certify that Ana Silva has been awarded the "
        "qualification of Master of Science Student ID 2022-04817 25 June 2026"
    )
    assert record.id in text


def test_the_page_says_how_to_verify_it(render):
    assert f"diploma-verify. Chain 11155111 · Registry 0x{'ab' * 20}" in pdfium_text(render())


def test_only_a_development_diploma_says_that_it_is_one(render):
    assert "development chain" in pdfium_text(Renderer(development=True).render(make_record()))
    assert "development" not in pdfium_text(render())


@pytest.mark.parametrize(
    ("base", "paper", "size"),
    [
        ("classic", "A4", (842, 595)),
        ("modern", "Letter", (792, 612)),
        ("portrait", "A4", (595, 842)),
    ],
)
def test_the_page_is_on_the_chosen_paper(base, paper, size):
    (page,) = PdfReader(BytesIO(drawn({"base": base, "paper": paper}))).pages
    assert (round(page.mediabox.width), round(page.mediabox.height)) == size


@pytest.mark.parametrize("name", NAMES)
def test_poppler_copies_the_name(render, saved, name):
    assert name in poppler_text(saved(render(recipient_name=name)))


@pytest.mark.parametrize("name", NAMES)
def test_pdfium_copies_the_name(render, name):
    assert name in pdfium_text(render(recipient_name=name))


@pytest.mark.parametrize("name", LEFT_TO_RIGHT_NAMES)
def test_pypdf_copies_a_left_to_right_name(render, name):
    assert name in pypdf_text(render(recipient_name=name))


@pytest.mark.parametrize("name", NAMES)
def test_the_name_is_drawn_in_ink(render, name):
    picture = pypdfium2.PdfDocument(render(recipient_name=name))[0].render().to_pil()
    darkest, _ = picture.crop((200, 220, 640, 260)).convert("L").getextrema()
    assert darkest < 60


@pytest.mark.parametrize("changes", HARD_TO_FIT.values(), ids=HARD_TO_FIT)
def test_long_text_is_shown_in_full(renderer, changes):
    record = make_record(**changes)
    shown = pypdf_text(renderer.render(record)).replace(" ", "")
    fields = [record.issuer_name, record.recipient_name, record.qualification]
    for text in [*fields, *record.details.values()]:
        assert text.replace(" ", "") in shown


@pytest.mark.parametrize("paper", ["A4", "Letter"])
@pytest.mark.parametrize("base", BUILT_IN)
def test_long_text_stays_inside_the_frame_and_apart(base, paper):
    renderer = Renderer(Design.load({"base": base, "paper": paper}), development=True)
    for changes in HARD_TO_FIT.values():
        assert_lines_apart(
            renderer.render(make_record(**changes)), margin=30 if base == "modern" else 40
        )


@pytest.mark.parametrize("length", [1500, 100_000])
def test_text_that_cannot_fit_is_refused(render, length):
    with pytest.raises(RenderError, match=f"The qualification: {length:,} characters do not fit"):
        render(qualification="W" * length)


def test_more_details_than_the_page_holds_are_refused(render):
    with pytest.raises(RenderError, match="60 details do not fit on one page"):
        render(details={f"subject_{number}": "Pass" for number in range(60)})


@pytest.mark.parametrize("name", ["", "  ", "\u200d"])
def test_a_blank_name_is_refused(render, name):
    with pytest.raises(RenderError, match="The name is blank"):
        render(recipient_name=name)


def test_an_empty_detail_keeps_its_label(render):
    assert "Honours" in pdfium_text(render(details={"honours": ""}))


@pytest.mark.parametrize(
    ("key", "label"),
    [
        ("student_id", "Student ID"),
        ("field_of_study", "Field of study"),
        ("gpa", "GPA"),
        ("PhD supervisor", "PhD supervisor"),
        ("école", "École"),
        ("学籍番号", "学籍番号"),
    ],
)
def test_a_label_is_made_from_the_key(key, label):
    assert labels.label(key) == label


@pytest.mark.parametrize("diploma_id", ["7K3M9-QXA2B-0DTRW-5HV8C", "No. 12/ü"])
def test_any_id_is_shown(render, diploma_id):
    assert diploma_id in pdfium_text(render(id=diploma_id))
