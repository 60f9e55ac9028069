"""What is left of a student after an erasure: here, in backups, and on chain."""

import gzip
import json
import re
from datetime import timedelta
from hashlib import sha256
from pathlib import Path

import pytest
from eth_utils import keccak
from sqlalchemy import select, update

from diploma_format import read_diploma
from issuer_app.awards.models import Cohort, StoredFile
from issuer_app.core.database import now, rows_changed
from issuer_app.issuing.models import Draft
from issuer_app.worker.queue import Queue
from tests.installation import ROSTER, Installation, roster_of, row
from tests.passkeys import ELODIE, RECRUITER, Graduate
from tests.portal import Portal, path_of
from verifier.rpc import Node as Rpc

HEADER = ROSTER.splitlines()[0]
PRIVATE, NUMBER = "elodie.at.home@example.net", "S-739104658213"
# Enough classmates that pages split, and leave copies behind.
CLASS = ROSTER.replace("00017", NUMBER) + "".join(
    f"Mate {n},e{n}@example.org,BA,2026-06-25,{n}\n" for n in range(300)
)


def whole_story(portal):
    """Élodie's data gets everywhere that it can. Gives her, her files, and what to look for."""
    host, staff = portal.host, portal.staff()
    staff.press(staff.upload(CLASS), "Approve")
    portal.work()
    first = host.issue(roster=CLASS)["diplomas"]
    elodie = Graduate(portal).sets_up_passkey()
    portal.visitor().post_form(elodie.shares())
    elodie.visitor.post_form("/student/", email=PRIVATE)
    portal.visitor().post_form(portal.link(PRIVATE))
    mended = f"{HEADER}\nÉlodie Marchand-Roy,{ELODIE},MSc,2026-06-25,{NUMBER}"
    (second,) = host.issue("--replaces", first[0]["id"], roster=mended)["diplomas"]
    host.run(
        "revoke", first[5]["id"], "--school", "north", "--reason", "Copied from élodie marchand"
    )
    staff.upload(CLASS.replace("2026", "2027"))
    staff.get("/diplomas/?q=Marchand")
    portal.visitor().post_form("/student/sign-in", email=PRIVATE)
    elodie.asks_for("erasure", "I am Élodie Marchand.")
    Queue(portal.site).fill()

    files = [Path(one["file"]).read_bytes() for one in (first[0], second)]
    nonces = [read_diploma(file).record.nonce for file in files]
    return elodie, files, ["Marchand", "lodie", ELODIE, PRIVATE, NUMBER, NUMBER[2:], *nonces]


def everything_stored(host):
    return host.stored_bytes().lower()


def found_in(data, traces):
    """As text, or as the hexadecimal of a dump."""
    return [
        t for t in traces if any(f.encode() in data for f in (t.lower(), t.lower().encode().hex()))
    ]


@pytest.mark.parametrize("way", ["portal", "command"])
def test_nothing_of_the_student_is_left_and_her_copy_stays_valid(portal, way):
    host, (elodie, (old, new), traces) = portal.host, whole_story(portal)
    progress = re.search(r'href="(/progress/[^"]+)', elodie.page().text)[1]
    diploma_id = read_diploma(new).record.id
    assert len(found_in(everything_stored(host), traces)) == 6

    if way == "portal":
        portal.staff().post_form(f"/diplomas/{diploma_id}/erase", sure="y")
        portal.work(2)
    else:
        assert progress in host.run("erase", PRIVATE.upper(), "--school", "north", "--yes")
    assert found_in(everything_stored(host), traces) == []
    db = portal.site.db
    assert (db.get(StoredFile, diploma_id), db.scalars(select(Draft)).all()) == (None, [])
    assert (len(host.listed()), elodie.page().status_code) == (302, 302)
    host.run("doctor")

    assert "has been erased" in portal.letters(RECRUITER)[0].text
    portal.visitor().post_form(portal.link(RECRUITER))
    assert re.search("Acme Ltd.*Confirmed on", portal.visitor().get(path_of(progress)).text, re.S)

    assert host.verdicts([old, new]) == ["revoked", "valid"]
    host.revoke(host.write("presented.pdf", new))
    assert host.verdicts([new]) == ["revoked"]


def test_erasure_is_in_that_school_only(portal):
    portal.host.admit("south", "South College").issue()
    theirs = portal.host.issue(school="south")["diplomas"][0]
    student = portal.student(ELODIE)
    portal.host.run("erase", ELODIE, "--school", "north", "--yes")
    page = student.get("/student/").text
    assert ("South College" in page, "North University" in page) == (True, False)
    assert (
        student.get(f"/student/diplomas/{theirs['id']}").data == Path(theirs["file"]).read_bytes()
    )
    assert "holds nothing" in portal.host.run(
        "erase", ELODIE, "--school", "north", "--yes", fails=True
    )


def test_a_school_that_has_left_is_erased_whole_but_only_on_a_yes(host):
    host.issue()
    host.run("erase", "--everyone", "--school", "north", fails=True)
    assert "3 students" in host.run("erase", "--everyone", "--school", "north", "--yes")
    assert (host.listed(), b"example.org" in host.stored_bytes()) == ([], False)


def test_the_retention_period_runs_by_itself_from_the_latest_diploma(portal):
    portal.host.issue()
    Graduate(portal, "lee2@example.org").asks_for("restriction")
    rows_changed(portal.site.db, update(Cohort).values(created_at=now() - timedelta(days=400)))
    portal.site.db.commit()
    portal.host.issue(roster=f"{HEADER}\nLee Min,lee1@example.org,MA,2027-06-25,00018")
    portal.host.run("retention", "14", "--school", "north")
    portal.work(1)
    assert len(portal.host.listed()) == 4
    portal.host.run("retention", "12", "--school", "north")
    portal.work(2)
    assert sorted(one["email"][:4] for one in portal.host.listed()) == ["lee1", "lee1", "lee2"]


def test_restoring_an_older_backup_erases_again_and_voids_shared_links(portal, tmp_path):
    _, _, traces = whole_story(portal)
    link = (
        Graduate(portal, "lee1@example.org")
        .sets_up_passkey()
        .shares(recipient_email="o@example.com")
    )
    portal.host.run("backup", "--out", tmp_path / "backup")
    portal.host.run("erase", ELODIE, "--school", "north", "--yes")

    restored = Installation(tmp_path / "restored", portal.host.url)
    restored.run("restore", tmp_path / "backup")
    assert (found_in(everything_stored(restored), traces), len(restored.listed())) == ([], 302)
    with restored.site() as site:
        assert Portal(restored, site).visitor().get(link).status_code == 404


def test_after_the_whole_story_the_chain_holds_nothing_of_a_student(tmp_path, anvil_url):
    host = Installation(tmp_path, anvil_url).deploy().admit()
    with host.site() as site:
        elodie, files, traces = whole_story(Portal(host, site))
        receipt, trust = elodie.receipt(), ["--trust", host.data / "trust.json"]
    request = host.run("consent", "check", receipt, *trust).split()[-1]
    host.run("consent", "object", receipt, request, *trust, "--key", host.key_file(host.signer()))
    host.run("erase", ELODIE, "--school", "north", "--yes")
    host.run("log", "export", "--school", "north", "--out", tmp_path / "log.jsonl")

    rpc = Rpc(anvil_url).request
    blocks = [
        rpc("eth_getBlockByNumber", hex(n), True)
        for n in range(int(rpc("eth_blockNumber"), 16) + 1)
    ]
    state = gzip.decompress(bytes.fromhex(rpc("anvil_dumpState")[2:])).decode()
    public = json.dumps([blocks, rpc("eth_getLogs", {"fromBlock": "0x0"}), state]).lower()
    assert b"North University".hex() in state
    assert read_diploma(files[1]).root.hex() in public

    records = [read_diploma(file).record for file in files]
    values = [
        *traces,
        RECRUITER,
        *(v for r in records for v in (r.id, r.recipient_name, r.to_line().decode())),
    ]
    for value in (form.encode() for text in values for form in (text, text.lower())):
        for shape in (value, sha256(value).digest(), keccak(value)):
            assert shape.hex() not in public, value
    assert not any(record.nonce in public for record in records)


def test_a_mistaken_address_does_not_take_its_owner_along(host, tmp_path):
    wrong = host.issue(roster=ROSTER.replace(ELODIE, "lee1@example.org"))["diplomas"][0]
    host.run("backup", "--out", tmp_path / "backup")
    host.issue("--replaces", wrong["id"], roster="\n".join(ROSTER.splitlines()[:2]))
    host.run("erase", ELODIE, "--school", "north", "--yes")
    restored = Installation(tmp_path / "restored", host.url)
    restored.run("restore", tmp_path / "backup")
    assert [one["name"] for one in host.listed() + restored.listed()] == ["Lee Min"] * 4


def test_a_former_address_and_a_share_with_oneself_are_erased_too(portal):
    host, old = portal.host, portal.host.issue()["diplomas"][0]
    elodie = Graduate(portal).sets_up_passkey()
    portal.visitor().post_form(elodie.shares(recipient="Ms Marchand", recipient_email=ELODIE))
    elodie.asks_for("correction", "Marchand has moved")
    host.issue("--replaces", old["id"], roster=f"{HEADER}\nÉ Marchand,{PRIVATE},MSc,2026-06-25,1")
    assert f"moved this student to {PRIVATE}" in host.run(
        "erase", ELODIE, "--school=north", "--yes", fails=True
    )
    host.run("erase", PRIVATE, "--school", "north", "--yes")
    assert found_in(everything_stored(host), ["Marchand", ELODIE, PRIVATE]) == []


def test_an_erasure_leaves_words_alone_that_may_mean_something_else(portal):
    names = ["Will", "Lee Min", "Lee Min", "Other Student"]
    rows = [
        row(name, f"s{n}@example.org", student_id=str(2026 + n)) for n, name in enumerate(names)
    ]
    *_, other = portal.host.issue(roster=roster_of(*rows))["diplomas"]
    reason = "The senate will hear the appeal in 2026, with Lee Min as a witness"
    portal.host.run("revoke", other["id"], "--school", "north", "--reason", reason)
    portal.host.erase("s0@example.org")
    portal.host.erase("s1@example.org")
    assert reason in portal.staff().get(f"/diplomas/{other['id']}").text
