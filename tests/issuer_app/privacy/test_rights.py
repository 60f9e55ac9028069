"""A student asks, and the school answers."""

import io
import json
import re
import zipfile
from datetime import date
from pathlib import Path

import pytest

from issuer_app.students.cases import months_after
from tests.installation import Installation
from tests.passkeys import ELODIE, Graduate


@pytest.fixture
def elodie(portal):
    portal.diploma = portal.host.issue()["diplomas"][0]
    return Graduate(portal)


def newest_case(staff):
    return staff.get(
        re.search(r'href="(/school/requests/\w[^"]+)', staff.get("/school/requests/").text)[1]
    )


def test_nothing_is_issued_before_the_agreement_is_accepted(host):
    host.run("school", "admit", "south", "--name", "South", "--owner", "0x" + "ab" * 20)
    assert "diploma agreement --school south" in host.issue(school="south", fails=True)
    assert "version 1" in host.run("agreement", "--school", "south")
    assert host.listed("south") == []


def test_a_new_version_of_the_agreement_stops_issuing_but_not_revoking(host, monkeypatch):
    diploma = host.issue()["diplomas"][0]
    monkeypatch.setattr("issuer_app.issuing.agreement.AGREEMENT_VERSION", 2)
    assert "has not accepted" in host.issue(fails=True)
    assert "Revoked" in host.revoke(diploma["id"])


@pytest.mark.parametrize(
    ("day", "due"), [(date(2027, 1, 31), date(2027, 2, 28)), (date(2026, 12, 5), date(2027, 1, 5))]
)
def test_the_deadline_is_one_calendar_month(day, due):
    assert months_after(day, 1) == due


def test_the_student_reads_the_notice_and_exports_everything(portal, elodie):
    assert "North University is the controller" in elodie.page().text
    staff = portal.staff()
    staff.post_form("/school/privacy", privacy_notice="Ask <our> officer.")
    staff.get(f"/diplomas/{portal.diploma['id']}/download")
    assert "Ask &lt;our&gt; officer." in elodie.page().text
    assert f"Access: <bdi>{staff.email}" in elodie.page().text

    elodie.sets_up_passkey().shares()
    archive = zipfile.ZipFile(io.BytesIO(elodie.page("my-data.zip").data))
    data, pdf = json.loads(archive.read("data.json")), Path(portal.diploma["file"])
    assert data["diplomas"][0]["fields"] == {"student_id": "00017"}
    assert {entry["action"] for entry in data["log"]} >= {"issue", "access", "consent", "share"}
    assert (archive.read(pdf.name), data["shares"][0]["uses"]) == (pdf.read_bytes(), 0)
    assert "Lee Min" not in str(data)


def test_a_refusal_needs_a_reason_which_the_student_reads(portal, elodie):
    staff = portal.staff()
    elodie.asks_for("erasure", "Please <erase> me")
    assert "erasure" in portal.letters(staff.email)[0].subject
    case = newest_case(staff)
    assert "Please &lt;erase&gt; me" in case.text
    assert "your reason" in staff.post_form(case.request.path, refuse="y", answer=" ").text
    staff.post_form(case.request.path, refuse="y", answer="The law makes us keep it.")
    assert "The law makes us keep it." in elodie.page().text
    assert "answered" in portal.letters(ELODIE)[0].subject


def test_a_restriction_holds_at_once_for_everyone_but_the_student(portal, elodie):
    link, staff, token = elodie.sets_up_passkey().shares(), portal.staff(), portal.token()
    diploma_id = portal.diploma["id"]

    def reach():
        cohort = staff.get(f"/cohorts/{portal.diploma['cohort']}/diplomas.zip").data
        return [
            elodie.visitor.get(f"/student/diplomas/{diploma_id}").status_code,
            staff.get(f"/diplomas/{diploma_id}/download").status_code,
            portal.visitor().get(f"/api/v1/diplomas/{diploma_id}/pdf", headers=token).status_code,
            portal.visitor().post_form(link).status_code,
            len(zipfile.ZipFile(io.BytesIO(cohort)).namelist()),
        ]

    page = elodie.asks_for("restriction")
    assert reach() == [200, 409, 409, 404, 2]
    elodie.visitor.press(page, "Lift the restriction")
    assert reach() == [200, 200, 200, 200, 3]


def test_a_schools_export_carries_consents_requests_and_the_log(portal, elodie, tmp_path):
    elodie.sets_up_passkey().shares()
    elodie.asks_for("message", "Hello")
    portal.host.run("log", "export", "--school", "north", "--out", tmp_path / "old.jsonl")
    portal.host.run("export", "--school", "north", "--out", tmp_path / "north.export")
    portal.site.settings.anchor_hours = 0
    portal.work(3)  # The old host anchors the export's last entry.
    own = Installation(tmp_path / "own", portal.host.url)
    own.run("import", tmp_path / "north.export")
    with own.site() as site:
        moved = Graduate(type(portal)(own, site))
        assert moved.receipt().read_bytes() == elodie.receipt().read_bytes()
        assert "Hello" in moved.page().text
    own.run("log", "export", "--school", "north", "--out", tmp_path / "new.jsonl")
    old, new = (
        (tmp_path / name).read_text().splitlines()[1:] for name in ("old.jsonl", "new.jsonl")
    )
    assert new[: len(old)] == old
    assert "vouches" in own.run(
        "log", "check", tmp_path / "new.jsonl", "--trust", own.data / "trust.json"
    )
