"""Badges, as two other people's verifiers judge them."""

import gzip
import json
import re
from base64 import urlsafe_b64decode
from copy import deepcopy
from datetime import timedelta
from functools import partial
from urllib.parse import urlsplit

import pytest
import time_machine

from diploma_format.code import Code
from issuer_app.badges import status
from issuer_app.badges.canonical import canonical
from issuer_app.core.database import now
from tests.badges import judged
from tests.installation import Installation, roster_of, row
from tests.portal import Portal
from verifier import Nodes, verify_code

ODD = row(
    'Zoë "Z" \\ O’Neil 佐藤 𠮷',
    honours="First",
    student_id="0017",
    contact="z@example.org",
    expires_on="2090-01-01",
)


@pytest.fixture
def judge(tmp_path):
    return partial(judged, tmp_path)


def badge_of(host, diploma, *options):
    host.run("badge", diploma["id"], "--school=north", "--out", host.folder / "b.json", *options)
    return json.loads((host.folder / "b.json").read_text())


def list_for(host, badge):
    with host.site() as site:
        path = urlsplit(badge["credentialStatus"]["statusListCredential"]).path
        return Portal(host, site).visitor().get(path).json


def is_set(badge, status_list):
    bits = gzip.decompress(
        urlsafe_b64decode(status_list["credentialSubject"]["encodedList"][1:] + "==")
    )
    index = int(badge["credentialStatus"]["statusListIndex"])
    return bool(bits[index // 8] & 0x80 >> index % 8)


def changed(document, path=()):
    """The document once for each of its texts, with that one changed."""
    part = document
    for key in path:
        part = part[key]
    for key, value in part.items() if isinstance(part, dict) else enumerate(part):
        if isinstance(value, dict | list):
            yield from changed(document, (*path, key))
        elif isinstance(value, str) and "@context" not in path:
            target = copy = deepcopy(document)
            for step in path:
                target = target[step]
            target[key] = value.replace("20", "21", 1) if value.startswith("20") else value + "1"
            yield copy


def test_a_badge_is_accepted_and_no_changed_one_is(host, judge):
    (diploma,) = host.issue(roster=roster_of(ODD))["diplomas"]
    badge = badge_of(host, diploma, "--show=honours")
    forged, listed = list(changed(badge)), list_for(host, badge)
    assert len(forged) > 30
    assert judge(*((one, listed) for one in (badge, *forged))) == ["valid"] + ["refused"] * len(
        forged
    )


def test_it_holds_only_the_chosen_details_and_a_code_that_the_chain_knows(host):
    (diploma,) = host.issue(roster=roster_of(ODD))["diplomas"]
    for options, details in (((), {}), (["--show=honours"], {"honours": "First"})):
        badge = badge_of(host, diploma, *options)
        result = verify_code(badge["evidence"][0]["id"], [Nodes([host.url], host.registry)])
        assert (result.verdict, Code.read(badge["evidence"][0]["id"]).details) == ("valid", details)
        said = json.dumps(badge["credentialSubject"])
        assert ("First" in said, "0017" in said, "example.org" in json.dumps(badge)) == (
            bool(details),
            False,
            False,
        )
    assert "no detail 'contact'" in host.run(
        "badge", diploma["id"], "--school=north", "--out=x", "--show=contact", fails=True
    )


def test_the_list_follows_revocation_correction_reinstatement_and_erasure(any_host, judge):
    host, diplomas = any_host, any_host.issue("--no-code")["diplomas"]
    badges, cases = [badge_of(host, one) for one in diplomas], []

    def look():
        listed = list_for(host, badges[0])
        cases.extend((badge, listed) for badge in badges)

    look()
    host.revoke(diplomas[0]["id"])
    host.correct(diplomas[1], name="Lee Minh")
    host.erase(diplomas[2]["email"])
    look()
    assert "Only a valid diploma" in host.run(
        "badge", diplomas[0]["id"], "--school=north", "--out=x", fails=True
    )
    host.as_owner("owner", "reinstate", diplomas[0]["id"])
    host.revoke(diplomas[2]["id"])
    look()
    expected = ["valid valid valid", "revoked revoked valid", "valid revoked revoked"]
    assert [judge(*cases[at : at + 3]) for at in (0, 3, 6)] == [one.split() for one in expected]


def test_a_list_on_the_schools_own_site_goes_on_after_a_move(host, judge):
    host.run("school", "badges", "north", "--host-at", "https://example.edu/badges/")
    diploma = host.issue()["diplomas"][0]
    badge, own = badge_of(host, diploma), Installation(host.folder / "own", host.url)
    host.run("export", "--school=north", "--out", host.folder / "export")
    own.run("import", host.folder / "export")
    own.revoke(diploma["id"])
    said = own.run("school", "badges", "north", "--out", own.folder / "site")
    assert said.split()[:2] == [badge["issuer"]["id"], "https://example.edu/badges/status-0.json"]
    assert judge((badge, json.loads((own.folder / "site" / "status-0.json").read_text()))) == [
        "revoked"
    ]


def test_a_badge_that_a_restore_forgot_is_still_revoked_with_its_diploma(host):
    diploma, backup = host.issue()["diplomas"][0], host.backup()
    host.run("rotate-key")
    badge, restored = badge_of(host, diploma), host.restored(backup)
    restored.revoke(diploma["id"])
    listed = list_for(restored, badge)
    assert (listed["issuer"], is_set(badge, listed)) == (badge["issuer"]["id"], True)


def test_places_are_scattered_never_shared_and_spill_into_further_lists(host, monkeypatch):
    monkeypatch.setattr(status, "LIST_BITS", 8)
    diplomas = host.issue(roster=roster_of(*(row(f"Ana Silva{n}", "") for n in range(20))))[
        "diplomas"
    ]
    entries = [badge_of(host, one)["credentialStatus"]["id"] for one in diplomas]
    assert (len(set(entries)), entries == sorted(entries)) == (20, False)
    assert badge_of(host, diplomas[0])["credentialStatus"]["id"] == entries[0]
    last, before = (badge_of(host, one) for one in diplomas[:-3:-1])
    host.revoke(diplomas[-1]["id"])
    assert [is_set(one, list_for(host, one)) for one in (last, before)] == [True, False]


def test_a_graduate_gets_a_file_or_a_link_that_lapses(portal):
    (diploma,) = portal.host.issue(roster=roster_of(ODD))["diplomas"]
    student, wallet = portal.student(diploma["email"]), portal.visitor()
    page = student.get(f"/student/diplomas/{diploma['id']}/badge")
    badge = student.press(page, "Download the badge").json
    assert badge["credentialSubject"]["narrative"] == "Honours: First"
    assert badge["issuer"]["id"] in wallet.get("/schools").text
    path = re.search(r"/badges/wallet/[\w-]+", student.press(page, "Show a code", show=[]).text)[0]
    assert "narrative" not in wallet.get(path).json["credentialSubject"]
    with time_machine.travel(now() + timedelta(minutes=11)):
        assert wallet.get(path).status_code == 410
    url = f"/api/v1/diplomas/{diploma['id']}/badge?show=honours"
    assert wallet.get(url, headers=portal.token()).json["id"] == badge["id"]
    portal.host.erase(diploma["email"])
    assert wallet.get(path).status_code == 410


def test_a_term_that_would_go_unsigned_is_an_error():
    with pytest.raises(KeyError, match="grade"):
        canonical({"id": "urn:x", "grade": "A"})


def test_a_revocation_made_elsewhere_counts_with_no_worker_running(host):
    first, second, _ = host.issue()["diplomas"]
    badge, elsewhere = badge_of(host, first), host.restored(host.backup())
    elsewhere.revoke(first["id"])
    host.run("school", "badges", "north", "--out", host.folder)
    assert is_set(badge, json.loads((host.folder / "status-0.json").read_text()))
    elsewhere.revoke(second["id"])
    command = "badge", second["id"], "--school=north", "--out", host.folder / "late.json"
    assert "Only a valid diploma" in host.run(*command, fails=True)
