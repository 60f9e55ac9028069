"""The review page: what is approved is what it showed."""

import io
from datetime import timedelta
from pathlib import Path

import pypdf
import pytest

from issuer_app.core.database import now
from tests.installation import roster_of, row
from tests.issuer_app.designs.test_designs import finished_pdf
from tests.portal import text_of

UNTIDY = """Name,Email,Degree,Date awarded,Honours,Mentor
"Silva, Ana",ana@example.org,BSc,2026-06-25,NULL,Dr A
"Okafor, Ben",ben@example,BSc,2026-06-25,Merit,Dr B
Chi Wang,chi@example.org,BSc,1970-01-01,NULL,Dr C
Dee Moss,dee@example.org,BSc,2026-06-25,,Dr D
"""
WITH_MENTOR = roster_of(row(Mentor="Internal note: fees owed"))
MENTOR = "Column “Mentor”"


@pytest.fixture
def staff(portal):
    return portal.staff()


def issued(portal, *keys):
    return [tuple(one[key] for key in keys) for one in portal.host.listed()]


def test_doubts_are_settled_in_place_and_can_be_taken_back(portal, staff):
    page = staff.upload(UNTIDY)
    assert ("6 things to settle" in page.text, "Approve" in page.text) == (True, False)
    page = staff.press(page, "Take 2 suggestions Family name")
    page = staff.press(page, "Make it empty Line 2", {"Email, line 3": "ben@example.org"})
    page = staff.press(page, "Set the row aside Line 4")
    assert "1 set aside by you" in text_of(page)
    page = staff.press(page, "Undo Line 4")
    assert "2 things to settle" in page.text
    page = staff.press(page, "It is right as it is Line 4", {"Honours, line 4": "Pass"})
    staff.press(page, "Approve")
    assert issued(portal, "name", "email", "awarded_on", "fields") == [
        ("Ana Silva", "ana@example.org", "2026-06-25", {}),
        ("Ben Okafor", "ben@example.org", "2026-06-25", {"honours": "Merit"}),
        ("Chi Wang", "chi@example.org", "1970-01-01", {"honours": "Pass"}),
        ("Dee Moss", "dee@example.org", "2026-06-25", {}),
    ]


def test_rows_that_are_still_in_doubt_stop_an_approval(portal, staff):
    page = staff.post_form(staff.upload(UNTIDY).request.path + "/approve", version=1)
    assert ("still to be settled" in page.text, issued(portal)) == (True, [])


def test_an_unknown_column_is_left_out_until_it_is_chosen(portal, staff):
    page = staff.upload(WITH_MENTOR)
    assert "Left out: Mentor" in text_of(page)
    staff.press(page, "Approve")
    assert issued(portal, "fields") == [({},)]


@pytest.mark.parametrize("button", ["Approve", "Ask for approval"])
def test_a_column_that_is_changed_and_not_applied_needs_another_look(portal, staff, button):
    person = staff if button == "Approve" else portal.staff("preparer")
    page = person.press(person.upload(WITH_MENTOR), "Read it this way", {MENTOR: "field"})
    assert "Mentor Internal note: fees owed" in text_of(page)
    page = person.press(page, button, {MENTOR: "ignore"})
    assert ("nothing is issued yet" in page.text, issued(portal)) == (True, [])
    staff.press(staff.get(page.request.path), "Approve")
    assert issued(portal, "fields") == [({},)]


def test_an_older_tab_neither_approves_nor_undoes_a_newer_one(portal, staff):
    old = staff.upload(WITH_MENTOR)
    staff.press(old, "Save and check", {"Name of the cohort": "Summer"})
    for button in ("Approve", "Save and check"):
        page = staff.press(old, button)
        assert ("has changed" in page.text, 'value="Summer"' in page.text) == (True, True)
    assert issued(portal) == []


def test_choices_are_remembered_for_the_same_headers_and_never_behind_an_open_page(portal, staff):
    waiting = staff.upload(roster_of(row("Ben Okafor", "", Mentor="Dr B")))
    staff.press(staff.press(staff.upload(WITH_MENTOR), "Read it", {MENTOR: "field"}), "Approve")
    page = staff.press(waiting, "Approve")
    assert "Check it again" in page.text
    assert "Mentor Dr B" in text_of(page)
    other = staff.upload(roster_of(row("Chi Wang", "", Mentor="Dr C", Room="1")))
    assert "Left out: Mentor, Room" in text_of(other)


def test_looking_does_not_make_a_second_person_the_author(portal, staff):
    staff.post_form("/school/rule", second_person="y")
    page = staff.get(portal.staff("preparer").upload().request.path)
    page = staff.press(staff.press(page, "See or change… line 3"), "Save and go back")
    staff.press(staff.press(page, "Save and check"), "Approve")
    assert len(issued(portal)) == 3


def test_any_row_is_found_previewed_and_changed(portal, staff):
    many = roster_of(*(row(f"Student {chr(0x410 + n)}", f"s{n}@example.org") for n in range(60)))
    page = staff.press(staff.upload(many), "Later rows", name="Summer")
    assert "Rows 51 to 60 of 60" in text_of(page)
    page = staff.press(staff.press(page, "Find", q="s57@"), "See or change… line 59")
    before = staff.get(page.request.path.replace("/lines/", "/preview.png?line=")).data
    page = staff.press(page, "Save and preview", {"Name": "Ida Old"})
    assert staff.get(page.request.path.replace("/lines/", "/preview.png?line=")).data != before
    cohort = staff.press(staff.press(page, "Save and go back"), "Approve")
    assert ("<h1>Summer</h1>" in cohort.text, issued(portal, "name")[57]) == (True, ("Ida Old",))


def test_the_page_shows_labels_and_dates_as_they_are_printed(portal, staff):
    thesis = "Au@Ag0.5Pd0.5 nanoparticles"
    page = staff.upload(roster_of(row(**{"Date of birth": "16/03/2002", "Thesis title": thesis})))
    shown = ["Date of award 25 June 2026", "Date of birth 16 March 2002", f"Thesis title {thesis}"]
    assert " ".join(shown) in text_of(page)
    staff.press(page, "Approve")
    portal.work()
    pdf = staff.get(f"/diplomas/{issued(portal, 'id')[0][0]}/download").data
    text = pypdf.PdfReader(io.BytesIO(pdf)).pages[0].extract_text()
    assert all(one in text for one in ("25 June 2026", "16 March 2002", thesis))
    answer = staff.post("/", data={"file": (io.BytesIO(pdf), "d.pdf")})
    assert "Date of birth" in answer.text
    assert "date_of_birth" not in text_of(answer).partition("Technical details")[0]


def test_a_name_and_a_release_time_go_with_the_approval(portal, staff):
    day = (now() + timedelta(days=210)).date()
    page = staff.upload(roster_of(row(awarded_on=day.isoformat())))
    assert f'data-suggest-time="{day}T09:00"' in page.text
    page = staff.press(page, "Approve", name="Summer", release_at="2020-01-01T09:00")
    assert ("has passed" in page.text, 'value="Summer"' in page.text, issued(portal)) == (
        True,
        True,
        [],
    )
    staff.press(page, "Approve", release_at=f"{day}T09:00", time_zone="Asia/Tokyo")
    assert issued(portal, "release_at") == [(f"{day}T00:00:00Z",)]


def test_a_design_that_is_only_a_draft_is_said_plainly(staff):
    staff.press(staff.get("/design/"), "Save the draft", base="modern")
    assert "“Standard” has changes that are only a draft" in text_of(staff.upload())


def test_a_column_chooses_between_designs_and_fills_in_their_wording(portal, staff):
    page = staff.press(staff.get("/design/"), "Add", name="Law")
    dean = {"signatories.0.name": "A. Dean", "signatories.0.title": "Dean of {faculty}"}
    staff.press(page, "Use this design", base="modern", **dean)
    roster = roster_of(row(Faculty="LAW"), row("Ben Okafor", "", Faculty="Arts"))
    page = staff.press(staff.upload(roster), "Save and check", design="column:Faculty")
    assert "There is no design “Arts”" in text_of(page)
    page = staff.press(page, "Use what I typed", {"Faculty, line 3": "standard"})
    assert "Law: 1 diploma Standard: 1 diploma" in text_of(page)
    staff.press(page, "Approve")
    portal.work()
    staff.press(staff.get("/design/?design=Law"), "Remove this design")
    corrected = portal.host.correct(portal.host.listed()[0], name="Ana Sílvia")
    assert "Dean of LAW" in pypdf.PdfReader(Path(corrected["file"])).pages[0].extract_text()


def test_a_transcript_with_anothers_name_is_set_aside_and_the_rest_reach_their_students(
    portal, staff
):
    rows = [row(file="a.pdf"), row("Ben Okafor", "ben@example.org", file="b.pdf")]
    portal.host.issue("--column=file=ignore", roster=roster_of(*rows))
    pdfs = [
        (io.BytesIO(finished_pdf(text)), name)
        for text, name in (("Ana Silva", "a.pdf"), ("Chi", "b.pdf"))
    ]
    page = staff.upload(roster_of(*rows), pdfs=pdfs, kind="transcript")
    assert "does not have the name Ben Okafor" in page.text
    page = staff.press(page, "Set the row aside")
    assert "1 transcript to issue" in page.text
    staff.press(page, "Approve")
    portal.work()
    own = text_of(portal.student("ana@example.org").get("/student/"))
    assert own.index("BSc") < own.index("Transcript: BSc")


def test_an_erasure_ends_a_draft_that_only_sets_the_student_aside_and_spares_others(portal, staff):
    portal.host.issue(roster=roster_of(row("Chi Wang", "chi@example.org", "BA")))
    theirs = staff.press(staff.upload(UNTIDY), "Set the row aside Line 4").request.path
    others = staff.upload(UNTIDY.replace("Chi Wang,chi", "Eve Wang,eve")).request.path
    portal.host.erase("chi@example.org")
    assert [staff.get(path).status_code for path in (theirs, others)] == [404, 200]
