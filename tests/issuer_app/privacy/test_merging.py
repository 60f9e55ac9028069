"""Two records of one person, and one record of two."""

import pytest

from tests.installation import roster_of, row
from tests.passkeys import Graduate

BACHELOR = row(student_id="101")
MASTER = row("Ana Costa", "costa@example.org", "MSc", student_id="202")


def test_a_merge_keeps_every_award_address_request_and_the_one_chain_of_consent(portal):
    first, second = portal.host.issue(roster=roster_of(BACHELOR, MASTER))["diplomas"]
    costa, staff = Graduate(portal, MASTER["email"]).sets_up_passkey(), portal.staff()
    share = costa.shares()
    costa.asks_for("restriction", "Please")
    found = staff.get(f"/students/{first['student']}/merge?q=costa")
    assert f"other={second['student']}" in found.text
    page = staff.post_form(f"/students/{first['student']}/merge?other={second['student']}").text
    assert all(words in page for words in ("now one", "MSc", "Restriction", MASTER["email"]))

    merged = Graduate(portal, MASTER["email"])
    assert merged.visitor.diplomas() == {first["id"], second["id"]}
    merged.visitor.press(merged.page(), "Lift the restriction")
    assert portal.visitor().post_form(share).status_code == 200
    again = portal.host.issue(roster=roster_of(BACHELOR, MASTER))["diplomas"]
    assert [one["outcome"] for one in again] == ["unchanged"] * 2
    portal.host.erase(MASTER["email"])
    assert portal.host.listed() == []


def test_of_two_chains_of_consent_the_kept_records_goes_on(portal):
    first, second = portal.host.issue(roster=roster_of(BACHELOR, MASTER))["diplomas"]
    links = [
        Graduate(portal, one["email"]).sets_up_passkey().shares(recipient_email=f"{n}@example.com")
        for n, one in enumerate((first, second))
    ]
    portal.staff().post_form(f"/students/{first['student']}/merge?other={second['student']}")
    assert [portal.visitor().post_form(link).status_code for link in links] == [200, 404]


def test_a_merge_points_out_two_valid_diplomas_for_one_award(portal):
    twice = roster_of(BACHELOR, BACHELOR | {"student_id": "1O1", "email": "a@example.org"})
    first, second = portal.host.issue(roster=twice)["diplomas"]
    staff = portal.staff()
    page = staff.post_form(f"/students/{first['student']}/merge?other={second['student']}")
    assert "Revoke one" in page.text
    assert "need a look" in staff.get("/diplomas/").text
    staff.press(page, "This record is right")
    assert "need a look" not in staff.get("/diplomas/").text


def test_a_split_parts_awards_addresses_and_log(portal):
    rows = roster_of(row(), row("Rui Silva", qualification="MSc"))
    ana, rui = portal.host.issue("--answer", "3=same-student", roster=rows)["diplomas"]
    staff, path = portal.staff(), f"/students/{ana['student']}/split"
    at_home = portal.with_private_address("ana@example.org", "rui@example.net")
    whose = {"address ana@example.org": "first", "address rui@example.net": "second"}
    assert (
        "leave at least one"
        in staff.post_form(path, award=[ana["award"], rui["award"]], **whose).text
    )
    page = staff.post_form(path, award=rui["award"], **whose).text
    assert ("<h1><bdi>Rui Silva" in page, "Issue:" in page, ana["id"] in page) == (
        True,
        True,
        False,
    )

    assert at_home.diplomas() == set()
    assert portal.student("rui@example.net").diplomas() == {rui["id"]}
    assert portal.student("ana@example.org").diplomas() == {ana["id"]}
    portal.host.erase("rui@example.net")
    assert [one["name"] for one in portal.host.listed()] == ["Ana Silva"]


@pytest.mark.parametrize("revoked_first", [True, False])
def test_advice_to_revoke_a_duplicate_lasts_until_it_is_followed(portal, revoked_first):
    twice = roster_of(BACHELOR, BACHELOR | {"student_id": "1O1", "email": "a@example.org"})
    first, second = portal.host.issue(roster=twice)["diplomas"]
    if revoked_first:
        portal.host.revoke(first["id"])
    staff, path = portal.staff(), f"/students/{first['student']}"
    page = staff.post_form(f"{path}/merge?other={second['student']}")
    assert ("Revoke it too" if revoked_first else "Revoke one") in page.text
    portal.host.revoke(second["id"])
    assert "Revoke " not in staff.get(path).text
