"""The records and the chain come to agree again, after a restore, a cancellation or a fork."""

import io
import zipfile
from pathlib import Path

import pytest

from issuer_app.exports import envelope
from tests.installation import PASSPHRASE, ROSTER, Installation, roster_of, row
from tests.portal import Portal
from tests.proxy import error, on, proxy
from verifier.rpc import Node as Rpc

LATER = ROSTER.replace("2026", "2027")


@pytest.fixture
def host(tmp_path, anvil_url):
    return Installation(tmp_path / "host", anvil_url).deploy().admit()


def work(host):
    with host.site() as site:
        Portal(host, site).work()


def left_waiting(host, *options, **roster):
    """Have a cohort's root mined, but not deep enough to be confirmed."""
    host.run("configure", "confirmations", "50")
    assert "waiting for confirmation" in host.issue(*options, **roster, fails=True)
    host.run("configure", "confirmations", "")
    return host.listed()[0]["cohort"]


def unconfirmed_files(host):
    host.run("export", "--school", "north", "--out", path := host.folder / "north.export")
    with envelope.opened(envelope.EXPORT, path, PASSPHRASE) as contents:
        return [contents.read(one) for one in contents.namelist() if one.startswith("unconfirmed/")]


@pytest.mark.parametrize("each", [[], ["--each"]], ids=["root", "each"])
def test_a_cancelled_cohort_is_revoked_and_no_restore_releases_it(host, each):
    cohort = left_waiting(host, *each)
    files, backup = unconfirmed_files(host), host.backup()
    assert host.verdicts(files) == ["valid"] * 3
    host.run("cancel", cohort, "--school", "north")
    assert host.verdicts(files) == ["revoked"] * 3

    restored = host.restored(backup)
    work(restored)
    assert (restored.listed(), restored.run("outbox")) == ([], "")
    assert restored.verdicts(restored.issue()["diplomas"]) == ["valid"] * 3


@pytest.mark.parametrize("where", ["restored", "old host"])
def test_a_diploma_that_was_revoked_elsewhere_cannot_be_corrected(host, where):
    diploma = host.issue()["diplomas"][0]
    copy = host.restored(backup := host.backup(), "copy")
    copy.revoke(diploma["id"])
    behind = host.restored(backup) if where == "restored" else host
    assert "revoked" in behind.correct(diploma, name="Élodie Marchant", fails=True)
    assert [one["state"] for one in behind.listed()] == ["revoked", "issued", "issued"]
    assert "that the records lacked" in behind.run("doctor", fails=True)


@pytest.mark.parametrize("logs", [True, False], ids=["node with logs", "node without"])
def test_a_correction_that_a_revocation_elsewhere_overtakes_is_revoked(host, logs):
    old = host.issue()["diplomas"][0]
    copy = host.restored(host.backup())
    left_waiting(host, "--replaces", old["id"], roster=roster_of(row(email=old["email"])))
    files = unconfirmed_files(host)
    copy.revoke(old["id"])
    with proxy(host.url, None if logs else on("eth_getLogs", lambda r: error(r, "pruned"))) as node:
        host.run("nodes", "--rpc", node.url)
        host.resume()
    assert host.verdicts([old, *files]) == ["revoked"] * 2


def test_a_restore_finishes_a_correction_that_the_original_had_finished(host):
    old = host.issue()["diplomas"][0]
    left_waiting(host, "--replaces", old["id"], roster=roster_of(row(email=old["email"])))
    files, backup = unconfirmed_files(host), host.backup()
    host.resume()
    restored = host.restored(backup)
    restored.resume()
    assert restored.verdicts([old, *files]) == ["revoked", "valid"]
    assert [one["state"] for one in restored.listed()[:2]] == ["issued", "revoked"]


def test_diplomas_that_a_restore_lost_are_reported_and_come_back_from_their_files(host):
    first = host.issue()["diplomas"]
    backup = host.backup()
    later = host.issue(roster=LATER + "New Student,new@example.org,BA,2027-07-03,900\n")["diplomas"]
    corrected = host.correct(first[0], name="Élodie Marchant")
    restored = host.restored(backup)
    restored.run("stolen-key", "--school", "north", "--accept-before", "2999-01-01")
    assert "lack the diplomas of 2 cohorts" in restored.run("doctor")

    recover = ["recover", "--school", "north"]
    assert restored.run(*recover, *(one["file"] for one in later[:3])).count("Cohort") == 2
    assert "No diploma is missing" in restored.run(*recover, later[3]["file"], corrected["file"])
    again = restored.issue(roster=host.folder / "roster.csv")["diplomas"]
    again += restored.issue(roster=LATER + "New Student,new@example.org,BA,2027-07-03,900\n")[
        "diplomas"
    ]
    assert [one["new"] for one in again] == [False] * 5
    assert (again[0]["award"], again[4]["email"]) == (first[0]["award"], "new@example.org")
    assert [Path(one["file"]).read_bytes() for one in again] == [
        Path(one["file"]).read_bytes() for one in (corrected, *later)
    ]
    restored.run("doctor")


def test_staff_are_warned_before_they_make_duplicates_and_can_mend_them(host):
    backup = host.backup()
    lost, unwanted = host.issue()["diplomas"], host.issue(roster=LATER)["diplomas"]
    restored = host.restored(backup)
    with restored.site() as site:
        portal = Portal(restored, site)
        staff = portal.staff()
        assert "would make duplicates" in staff.upload().text
        body = {"diplomas": [row()]}
        answer = portal.visitor().post("/api/v1/diplomas", json=body, headers=portal.token())
        assert "would make duplicates" in answer.json["warnings"][0]
        duplicates = restored.issue()["diplomas"]

        with zipfile.ZipFile(archive := io.BytesIO(), "w") as files:
            for one in lost:
                files.write(one["file"], f"summer/{one['id']}.pdf")
            files.writestr("forged.pdf", Path(lost[0]["file"]).read_bytes().replace(b"MSc", b"PhD"))
        page = staff.post_form("/attention/files", pdfs=(io.BytesIO(archive.getvalue()), "all.zip"))
        assert ("3 of 4 files" in page.text, page.text.count("Revoke it")) == (True, 1)
        link = page.text.partition('href="/revoke')[2].partition('"')[0]
        staff.press(staff.post_form(f"/revoke{link}", reason="Issued again"), "Yes, revoke")
        portal.work()
        assert "Revoke it" not in staff.get("/attention/").text
    assert host.verdicts([*lost, *unwanted, *duplicates]) == ["revoked"] * 6 + ["valid"] * 3


def test_an_erased_students_file_is_not_brought_back(host):
    backup, diploma = host.backup(), host.issue()["diplomas"][0]
    host.erase(diploma["email"])
    restored = host.restored(backup)
    assert "has been erased" in restored.run(
        "recover", diploma["file"], "--school=north", fails=True
    )
    assert restored.listed() == []
    assert "Marchand" not in restored.stored_bytes().decode(errors="ignore")
    assert restored.issue()["diplomas"][0]["outcome"] == "held_back"


@pytest.mark.parametrize("by", [work, Installation.resume], ids=["workers", "resume"])
def test_what_a_deep_reorganisation_drops_is_sent_again_with_an_alert(host, by):
    first, rpc = host.issue()["diplomas"], Rpc(host.url).request
    host.revoke(first[1]["id"])
    fork = rpc("evm_snapshot")
    later = host.issue(roster=LATER)["diplomas"]
    host.revoke(first[0]["id"])
    host.as_owner("owner", "reinstate", first[1]["id"])
    rpc("evm_revert", fork)
    rpc("evm_mine")
    assert host.verdicts(first[:2]) == ["valid", "revoked"]

    by(host)
    assert host.verdicts([*first, *later]) == ["revoked"] + ["valid"] * 5
    with host.site() as site:
        site.settings.metrics_token = token = "a-long-random-token"
        portal = Portal(host, site)
        metrics = portal.visitor().get("/metrics", headers={"Authorization": f"Bearer {token}"})
        assert "diploma_alerts 3.0" in metrics.text
        assert "The chain lost cohort" in portal.operator().get("/operator/").text
        staff = portal.staff()
        assert staff.press(staff.get("/attention/"), "Dismiss").text.count("Dismiss<") == 2


def test_a_reinstatement_by_the_owner_elsewhere_is_taken_in_and_not_undone(host):
    first = host.issue()["diplomas"][0]
    host.revoke(first["id"])
    host.restored(host.backup()).as_owner("owner", "reinstate", first["id"])
    work(host)
    assert (host.verdicts([first]), host.listed()[0]["state"]) == (["valid"], "issued")


def test_a_replaced_diploma_that_is_reinstated_elsewhere_is_revoked_again(host):
    old = host.issue()["diplomas"][0]
    new, owner = host.correct(old, name="Élodie Marchant"), host.owners["north"]
    host.contract.node.fund(owner.address, 10**18)
    host.contract.node.transact(
        owner, host.contract.reinstate(owner.address, [bytes.fromhex(old["digest"])])
    )
    work(host)
    assert host.verdicts([old, new]) == ["revoked", "valid"]


def test_a_thiefs_revocation_is_taken_in_and_can_still_be_undone(host):
    diplomas = host.issue()["diplomas"]
    call = host.contract.revoke(
        host.owners["north"].address, [bytes.fromhex(diplomas[0]["digest"])]
    )
    host.contract.node.transact(host.signer(), call)
    work(host)
    assert host.listed()[0]["state"] == "revoked"
    host.as_owner("stolen-key", "--undo")
    work(host)
    assert (host.verdicts(diplomas), host.listed()[0]["state"]) == (["valid"] * 3, "issued")


def test_a_reorganisation_across_a_move_leaves_no_gap_in_the_signers_nonces(host):
    rpc = Rpc(host.url).request
    first, fork = host.issue()["diplomas"], rpc("evm_snapshot")
    backup = host.backup()
    host.erase(first[0]["email"])
    host.erase(first[1]["email"])
    moved = host.restored(backup)
    later = moved.issue(roster=LATER)["diplomas"]
    rpc("evm_revert", fork)
    rpc("evm_mine")
    moved.resume()
    assert moved.verdicts(later) == ["valid"] * 3


def test_an_award_that_was_ended_and_then_issued_again_after_a_restore_is_found(host):
    unnumbered = roster_of(row("Ida Old", "ida@example.org"))
    backup, (erased, revoked, _) = host.backup(), host.issue()["diplomas"]
    (ida,) = host.issue(roster=unnumbered)["diplomas"]
    host.erase(erased["email"])
    host.erase(ida["email"])
    host.revoke(revoked["id"])
    restored = host.restored(backup)
    again = restored.issue()["diplomas"] + restored.issue(roster=unnumbered)["diplomas"]

    lost = [one["file"] for one in (erased, revoked, ida)]
    said = restored.attempt("recover", "--school=north", *lost).output
    assert restored.verdicts([erased, again[0]]) == ["revoked", "valid"]
    assert ("Revoke it too" in said, f"revoke {ida['id']}" in said) == (True, True)
    assert restored.attempt("doctor").output.count("erase them again") == 2
    restored.revoke(again[1]["id"], ida["id"])
    assert "Revoke it too" not in restored.attempt("doctor").output
    assert restored.verdicts([again[1], ida]) == ["revoked"] * 2


def test_a_recovered_file_that_is_revoked_asks_for_no_revocation(host):
    first, backup = host.issue()["diplomas"][0], host.backup()
    corrected = host.correct(first, name="Élodie Marchant")
    restored = host.restored(backup)
    restored.as_owner("stolen-key", "--undo")
    said = restored.run("recover", corrected["file"], "--school", "north")
    assert restored.verdicts([first, corrected]) == ["valid", "revoked"]
    assert restored.code_verdicts([first, corrected]) == ["valid", "revoked"]
    assert "Two valid" not in said + restored.attempt("doctor").output
