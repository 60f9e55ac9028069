"""Who may act for a school, what ends with them, and what takes two."""

import json
import re

import pytest

from tests.portal import PASSWORD, text_of


@pytest.fixture
def two(portal):
    ann, bob = portal.staff(name="ann"), portal.staff(name="bob")
    ann.post_form("/school/rule", second_person="y")
    return ann, bob


def rule_is_on(staff):
    return bool(
        re.search(r'<input[^>]* checked[^>]* name="second_person"', staff.get("/school/staff").text)
    )


def logged(staff):
    entries = map(json.loads, staff.get("/school/log.jsonl").text.splitlines()[1:])
    return [json.loads(one["details"])["why"] for one in entries if one["action"] == "setting"]


@pytest.mark.parametrize("how", ["page", "command", "demotion"])
def test_an_approvers_invitations_and_tokens_end_with_them(portal, how):
    stays, leaves = portal.staff(name="stays"), portal.staff(name="leaves")
    tokens = [
        {"Authorization": "Bearer " + re.search(r"diploma_[\w-]{43}", page.text)[0]}
        for page in (one.post_form("/school/tokens", label="SIS") for one in (stays, leaves))
    ]
    stays.post_form("/school/staff", email="new@example.org", role="preparer")
    for address in ("home@example.org", "unsent@example.org"):
        leaves.post_form("/school/staff", email=address, role="approver")
    home = portal.link("home@example.org")
    if how == "page":
        assert "“SIS” has ended" in stays.post_form("/school/staff/remove", email=leaves.email).text
    else:
        command = ["remove"] if how == "command" else ["add", "--role=preparer"]
        portal.host.run("staff", *command, leaves.email, "--school=north")
    visitor = portal.visitor()
    assert (visitor.get(home).status_code, portal.letters("unsent@example.org")) == (410, [])
    assert [visitor.get("/api/v1/diplomas", headers=one).status_code for one in tokens] == [
        200,
        401,
    ]
    assert visitor.get(portal.link("new@example.org")).status_code == 200


def test_whoever_joined_on_a_removed_approvers_word_is_named(portal):
    stays, leaves = portal.staff(name="stays"), portal.staff(name="leaves")
    leaves.post_form("/school/staff", email="home@example.org", role="approver")
    portal.visitor().post_form(portal.link("home@example.org"), password=PASSWORD, again=PASSWORD)
    page = stays.post_form("/school/staff/remove", email=leaves.email)
    assert "They had invited home@example.org" in page.text


def test_each_change_is_logged_and_mailed_to_the_other_approvers(portal, two):
    ann, bob = two
    ann.post_form("/school/staff", email="new@example.org", role="preparer")
    ann.post_form("/school/staff/remove", email="new@example.org")
    ann.press(ann.post_form("/school/tokens", label="SIS"), "Delete")
    deeds = [
        "to switch the second-person rule on",
        "to invite new@example.org as preparer",
        "to withdraw the invitation of new@example.org",
        "to make the API token “SIS”",
        "to delete the API token “SIS”",
    ]
    assert logged(bob)[-5:] == deeds
    mailed = " ".join(" ".join(letter.text.split()) for letter in portal.letters(bob.email))
    assert [f"by {ann.email}: {deed[3:]}." in mailed for deed in deeds] == [True] * 5


def test_ending_the_rule_takes_two(portal, two):
    ann, bob = two
    for _ in range(2):
        assert "Not done yet" in ann.post_form("/school/rule").text
    assert rule_is_on(ann)
    assert [one.subject for one in portal.letters(bob.email)].count(
        "A second approver is wanted"
    ) == 1
    bob.post_form("/school/rule")
    assert not rule_is_on(ann)


def test_erasing_takes_two_and_can_be_declined(portal, two):
    (ann, bob), diploma = two, portal.host.issue()["diplomas"][0]
    path = f"/students/{diploma['student']}/erase"
    ann.post_form(path, sure="y")
    page = bob.get("/school/requests/")
    assert "Erase Élodie Marchand" in text_of(page)
    bob.press(page, "Decline")
    bob.post_form(f"/diplomas/{diploma['id']}/erase", sure="y")
    assert len(portal.host.listed()) == 3
    assert "Erased" in ann.post_form(path, sure="y").text
    assert len(portal.host.listed()) == 2


def test_a_shorter_retention_period_takes_two_who_want_the_same(two):
    ann, bob = two
    for staff, months, done in (
        (ann, 12, False),
        (bob, 1, False),
        (bob, 12, False),
        (ann, 1, False),
        (bob, 1, True),
        (ann, 24, True),
    ):
        page = staff.post_form("/school/privacy", retention_months=months)
        assert ("Saved." in page.text) == done


def test_a_removed_approvers_proposal_counts_for_nothing(portal, two):
    ann, bob = two
    ann.post_form("/school/rule")
    bob.post_form("/school/staff/remove", email=ann.email)
    assert "has none yet" in bob.post_form("/school/rule").text
    portal.host.run("school", "second-person", "north", "off")
    assert not rule_is_on(bob)
