"""Who reaches which diploma, as addresses are shared, changed and passed on."""

import re

import pytest

from tests.installation import roster_of, row
from tests.passkeys import Graduate
from tests.portal import link_in, path_of

FAMILY, PRIVATE = "silva@example.org", "home@example.net"
ANA, RUI = row("Ana Silva", FAMILY, student_id="101"), row("Rui Silva", FAMILY, student_id="102")


def issue(portal, *rows):
    return portal.host.issue(roster=roster_of(*rows))["diplomas"]


def subjects(portal, address):
    return [letter.subject for letter in portal.letters(address)]


def test_siblings_on_one_address_each_open_their_own_record(portal):
    ana, rui = issue(portal, ANA, RUI)
    letter = next(one for one in portal.letters(FAMILY) if "Dear Rui" in one.text)
    by_mail = portal.visitor()
    by_mail.post_form(path_of(link_in(letter.text)))
    by_choice = portal.student(FAMILY, "Ana")
    assert (by_mail.diplomas(), by_choice.diplomas()) == ({rui["id"]}, {ana["id"]})
    assert by_choice.get(f"/student/diplomas/{rui['id']}").status_code == 404
    erasure = by_choice.post_form(f"/student/records/{rui['student']}/", right="erasure")
    assert erasure.status_code == 404
    assert portal.with_private_address(FAMILY, PRIVATE, "Ana").diplomas() == {ana["id"]}


def test_erasing_one_sibling_leaves_the_other_whole(portal):
    _, rui = issue(portal, ANA, RUI)
    session = portal.student(FAMILY, "Rui")
    said = portal.host.erase(FAMILY, fails=True)
    assert all(words in said for words in ("Ana Silva (101)", "Rui Silva (102)", "--student"))
    portal.host.erase("--student", "101")
    assert ([one["name"] for one in portal.host.listed()], session.diplomas()) == (
        ["Rui Silva"],
        {rui["id"]},
    )
    assert ["Dear Rui" in letter.text for letter in portal.letters(FAMILY)].count(True) == 1
    assert "Issue:" in session.get(f"/student/records/{rui['student']}/").text


def test_an_address_that_passes_to_a_new_student_no_longer_reaches_the_graduate(portal):
    (ana,) = issue(portal, ANA)
    graduate, old_session = portal.with_private_address(FAMILY, PRIVATE), portal.student(FAMILY)
    assert "A change of address at North University" in subjects(portal, FAMILY)
    refused = old_session.post_form("/student/", email="thief@example.net")
    assert portal.letters("thief@example.net") == [], refused.text

    (newcomer,) = issue(portal, row("Sam New", FAMILY, student_id="900"))
    issue(portal, ANA)
    sam = portal.with_private_address(FAMILY, "sam@example.net")
    assert (graduate.diplomas(), sam.diplomas(), old_session.diplomas()) == (
        {ana["id"]},
        {newcomer["id"]},
        set(),
    )
    assert portal.student(FAMILY).diplomas() == {newcomer["id"]}
    assert (
        "another student’s address now" in graduate.press(graduate.get("/student/"), "Let it").text
    )
    log = graduate.get(f"/student/records/{ana['student']}/").text
    assert (f"to add the address {PRIVATE}" in log, "which another student now has" in log) == (
        True,
        True,
    )


@pytest.mark.parametrize("way", ["correction", "roster", "page"])
def test_mending_an_address_revokes_nothing_and_shuts_the_wrong_reader_out(portal, way):
    (diploma,) = issue(portal, ANA | {"email": "wrong@example.org"})
    unused_link = portal.link("wrong@example.org")
    stranger = Graduate(portal, "wrong@example.org").sets_up_passkey()
    share = stranger.shares()
    stranger.visitor.post_form("/student/", email="later@example.net")
    unconfirmed, at_home = (
        portal.link("later@example.net"),
        portal.with_private_address("wrong@example.org", PRIVATE),
    )

    if way == "correction":
        assert portal.host.correct(diploma, email=FAMILY)["id"] == diploma["id"]
    elif way == "roster":
        issue(portal, ANA)
    else:
        path = f"/students/{diploma['student']}/addresses/change?email=wrong@example.org"
        portal.staff().post_form(path, email=FAMILY, mistaken="y")

    assert (portal.host.verdicts([diploma]), len(portal.host.listed())) == (["valid"], 1)
    for visitor in (stranger.visitor, at_home):
        for path in (f"/student/diplomas/{diploma['id']}", stranger.record + "my-data.zip"):
            assert visitor.get(path).status_code == 404
    assert [
        portal.visitor().post_form(link).status_code for link in (unused_link, unconfirmed, share)
    ] == [410, 410, 404]
    (news,) = [one for one in portal.letters("wrong@example.org") if "no longer" in one.text]
    assert not re.search("Silva|silva|http", news.text)
    owner = Graduate(portal, FAMILY)
    assert owner.visitor.diplomas() == {diploma["id"]}
    assert "Set up a passkey" in owner.page("consent").text


def test_a_move_keeps_the_private_address_and_the_shares(portal):
    (diploma,) = issue(portal, ANA)
    share = Graduate(portal, FAMILY).sets_up_passkey().shares()
    at_home = portal.with_private_address(FAMILY, PRIVATE)
    path = f"/students/{diploma['student']}/addresses/change?email={FAMILY}"
    portal.staff().post_form(path, email="moved@example.org")
    assert (at_home.diplomas(), portal.visitor().post_form(share).status_code) == (
        {diploma["id"]},
        200,
    )


def test_staff_add_an_address_send_the_link_again_and_remove_it(portal):
    (diploma,), staff = issue(portal, ANA | {"email": ""}), portal.staff()
    page = staff.get(f"/students/{diploma['student']}")
    assert "gets no mail" in page.text
    assert "not an e-mail address" in staff.press(page, "Add the address", email="ana").text
    page = staff.press(page, "Add the address", email=" Silva@Example.org ")
    staff.press(page, "Send the link again")
    assert subjects(portal, FAMILY) == ["Your diploma from North University"] * 2
    student = portal.student(FAMILY)
    assert diploma["id"] in staff.get("/diplomas/?q=silva@ex").text
    staff.post_form(f"/students/{diploma['student']}/addresses/remove?email={FAMILY}")
    assert student.diplomas() == set()
    assert diploma["id"] not in staff.get("/diplomas/?q=silva@ex").text


def test_a_preparer_cannot_change_who_reaches_a_diploma(portal):
    (diploma,), preparer = issue(portal, ANA), portal.staff("preparer")
    for action in ("addresses", "addresses/change", "addresses/remove", "merge", "split", "erase"):
        path = f"/students/{diploma['student']}/{action}?email={FAMILY}"
        assert preparer.post_form(path, email=PRIVATE).status_code == 403


def test_looking_at_the_outbox_changes_no_link(portal):
    issue(portal, ANA)
    share = Graduate(portal, FAMILY).sets_up_passkey().shares()
    first = portal.host.run("outbox")
    assert (share.rpartition("/")[2] in first, portal.host.run("outbox")) == (True, first)
    assert portal.visitor().post_form(share).status_code == 200
