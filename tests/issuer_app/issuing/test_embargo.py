"""Cohorts with a name and a release time."""

import io
import zipfile
from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from issuer_app.core import times
from issuer_app.core.database import now
from issuer_app.core.errors import Refusal
from tests.installation import roster_of, row
from tests.portal import text_of

LATER = (now() + timedelta(days=30)).isoformat()


@pytest.fixture
def held(portal):
    (diploma,) = portal.host.issue("--name=Summer", "--release-at", LATER, roster=roster_of(row()))[
        "diplomas"
    ]
    portal.work()
    return diploma


def subjects(portal):
    return [letter.subject for letter in portal.letters("ana@example.org")]


def time_passes(portal, days):
    with time_machine.travel(now() + timedelta(days=days)):
        portal.work()


def test_no_student_is_told_until_the_time_has_come(portal, held):
    portal.visitor().post_form("/student/sign-in", email=held["email"])
    portal.staff().post_form(f"/students/{held['student']}/addresses/link", email=held["email"])
    time_passes(portal, 29)
    assert subjects(portal) == []
    time_passes(portal, 31)
    portal.work()
    assert subjects(portal).count("Your diploma from North University") == 1
    assert portal.student(held["email"]).diplomas() == {held["id"]}


def test_a_graduate_sees_their_earlier_diploma_and_nothing_of_the_one_that_waits(portal, held):
    (earlier,) = portal.host.issue(roster=roster_of(row(qualification="Certificate")))["diplomas"]
    student = portal.student(held["email"])
    assert student.diplomas() == {earlier["id"]}
    for ending in ("", "/picture.png", "/link"):
        assert student.get(f"/student/diplomas/{held['id']}{ending}").status_code == 404
    record = f"/student/records/{held['student']}/"
    assert held["id"] not in student.get(record).text
    with zipfile.ZipFile(io.BytesIO(student.get(record + "my-data.zip").data)) as data:
        everything = b"".join(map(data.read, data.namelist())) + str(data.namelist()).encode()
    assert (earlier["id"].encode() in everything, held["id"].encode() in everything) == (
        True,
        False,
    )


def test_a_file_leaves_only_to_staff(portal, held):
    path, token = f"/api/v1/diplomas/{held['id']}/pdf", portal.token()
    assert portal.visitor().get(path, headers=token).status_code == 409
    assert portal.visitor().get(path + "?before_release=true", headers=token).data[:4] == b"%PDF"
    assert portal.staff().get(f"/diplomas/{held['id']}/download").data[:4] == b"%PDF"


def test_a_correction_waits_too_and_a_revoked_student_never_hears(portal, held):
    corrected = portal.host.correct(held, name="Ana Sílvia")
    other = roster_of(row("Ben Okafor", "ben@example.org"))
    (ben,) = portal.host.issue("--release-at", LATER, roster=other)["diplomas"]
    portal.host.revoke(ben["id"])
    portal.work()
    assert portal.letters() == []
    assert "Released" in portal.host.run("release", "Summer", "--school=north")
    assert [one.subject for one in portal.letters()] == ["Your diploma from North University"]
    assert portal.student(held["email"]).diplomas() == {corrected["id"]}


def test_an_approver_moves_the_time_and_releases(portal, held):
    staff = portal.staff()
    page = staff.get(f"/cohorts/{held['cohort']}")
    assert "has passed" in staff.press(page, "Change the time", release_at="2020-01-01T10:00").text
    page = staff.press(
        page, "Change the time", release_at="2090-07-15T10:00", time_zone="Asia/Tokyo"
    )
    assert "15 July 2090, 10:00 (Asia/Tokyo)" in text_of(page)
    assert "2090-07-15 01:00 UTC" in portal.host.run("cohorts", "--school=north")
    assert "Held back" not in staff.press(page, "Release now").text
    assert len(subjects(portal)) == 1
    assert "have been told" in portal.host.run("release", "Summer", "--school=north", fails=True)


def test_a_release_time_survives_a_move_to_another_host(portal, held):
    restored = portal.host.restored(portal.host.backup())
    restored.resume()
    assert restored.listed()[0]["release_at"] == held["release_at"] is not None


def test_an_award_that_is_still_to_come_gets_a_note_unless_it_is_held_back(host):
    day = (now() + timedelta(days=210)).date().isoformat()
    roster = host.write("r.csv", roster_of(row(awarded_on=day)))
    assert "still to come" in host.run("issue", roster, "--school=north", "--dry-run")
    assert "still to come" not in host.run("issue", roster, "--school=north", "--release-at", day)


@pytest.mark.parametrize(
    ("text", "hour"),
    [
        ("2027-10-31T08:00Z", 8),
        ("2027-10-31 08:00+02:00", 6),
        ("2027-10-31 08:00 america/new_york", 12),
        ("2027-10-31 08:00", 7),
        ("2027-10-31 02:00", 1),
    ],
)
def test_a_time_is_read_in_its_zone_and_never_too_early(text, hour):
    assert times.parse(text, times.zone("Europe/Berlin")) == datetime(
        2027, 10, 31, hour, tzinfo=UTC
    )


@pytest.mark.parametrize("text", ["", "tomorrow", "2027-07-15 10:00 Mars/Olympus", "0027-07-15"])
def test_what_is_no_time_is_refused(text):
    with pytest.raises(Refusal):
        times.parse(text, UTC)


def test_an_award_that_is_issued_again_during_the_hold_still_waits(portal, held):
    portal.host.run("revoke", held["id"], "--school=north", "--reason=Mistaken")
    (again,) = portal.host.issue("--reissue", roster=roster_of(row()))["diplomas"]
    time_passes(portal, 29)
    assert subjects(portal) == []
    assert "Students are told on" in text_of(portal.staff().get(f"/cohorts/{again['cohort']}"))
    time_passes(portal, 31)
    assert portal.student(held["email"]).diplomas() == {again["id"]}


def test_a_time_that_has_passed_releases_nothing(portal, held):
    host, past = portal.host, "2020-01-01 10:00 UTC"
    assert "has passed" in host.run("release", "Summer", "--school=north", "--at", past, fails=True)
    other = roster_of(row("Ben Okafor", "ben@example.org"))
    assert "has passed" in host.issue("--release-at", past, roster=other, fails=True)
    assert host.issue("--release-at", past, roster=roster_of(row()))["diplomas"][0]["release_at"]
    assert len(host.listed()) == 1


def test_a_cohorts_zip_and_revocation_cover_its_corrections_and_no_reissue(portal):
    host, ben = portal.host, row("Ben Okafor", "ben@example.org")
    ana, revoked = host.issue(roster=roster_of(row(), ben))["diplomas"]
    host.run("revoke", revoked["id"], "--school=north", "--reason=Mistaken")
    host.issue("--reissue", roster=roster_of(ben))
    (mended,) = host.issue("--correct", roster=roster_of(row(honours="First")))["diplomas"]
    staff = portal.staff()
    with zipfile.ZipFile(io.BytesIO(staff.get(f"/cohorts/{ana['cohort']}/diplomas.zip").data)) as z:
        assert [mended["id"] in name for name in z.namelist()] == [True]
    asking = staff.post_form(f"/revoke?cohort={ana['cohort']}", reason="Wrong year")
    assert (mended["id"] in asking.text, "Okafor" in asking.text) == (True, False)


def test_nobody_is_asked_for_consent_before_their_release(portal, held):
    terms = dict.fromkeys(("category", "collection_purpose", "way", "purpose"), "Alumni news")
    page = portal.staff().post_form(f"/diplomas/{held['id']}/consent", until=LATER[:10], **terms)
    assert ("no released diploma yet" in page.text, subjects(portal)) == (True, [])
