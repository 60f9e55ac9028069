from pathlib import Path

from tests.installation import ROSTER
from tests.proxy import HANG_UP, on, proxy


def test_revoking_by_file_and_by_id(host):
    diplomas = host.issue()["diplomas"]
    assert "Revoked." in host.revoke(diplomas[0]["file"], diplomas[2]["id"].lower())
    assert host.verdicts(diplomas) == ["revoked", "valid", "revoked"]
    assert [one["state"] for one in host.listed()] == ["revoked", "issued", "revoked"]


def test_revoking_again_sends_nothing(host):
    diploma = host.issue()["diplomas"][0]
    host.revoke(diploma["id"])
    assert host.revoke(diploma["id"]) == "Already revoked.\n"


def test_a_cohort_is_revoked_in_one_transaction(host):
    diplomas = host.issue()["diplomas"]
    assert host.revoke("--cohort", diplomas[0]["cohort"]).count("Transaction") == 1
    assert host.verdicts(diplomas) == [one["state"] for one in host.listed()] == ["revoked"] * 3


def test_one_bad_target_revokes_nothing(host):
    diplomas = host.issue()["diplomas"]
    changed = host.write("changed.pdf", Path(diplomas[1]["file"]).read_bytes() + b" ")
    assert "neither a file nor" in host.revoke(diplomas[0]["id"], "typo", fails=True)
    assert "did not issue this exact file" in host.revoke(diplomas[0]["id"], changed, fails=True)
    assert host.verdicts(diplomas) == ["valid"] * 3


def test_a_school_cannot_revoke_anothers_diploma(host):
    diploma = host.admit("south", "South College").issue()["diplomas"][0]
    for target in ([diploma["id"]], [diploma["file"]], ["--cohort", diploma["cohort"]]):
        assert "South College" in host.revoke(*target, school="south", fails=True)
    assert host.verdicts([diploma]) == ["valid"]


def test_an_interrupted_revocation_shows_as_waiting_and_resumes(host):
    diploma = host.issue()["diplomas"][0]
    with proxy(host.url, on("eth_sendRawTransaction", lambda _: HANG_UP)) as node:
        host.run("nodes", "--rpc", node.url)
        assert "diploma resume" in host.revoke(diploma["id"], fails=True)
    assert b"Misconduct".hex() not in str(node.requests)
    assert host.listed()[0]["state"] == "revoking"
    host.run("nodes", "--rpc", host.url)
    host.run("resume", "--school", "north")
    assert host.verdicts([diploma]) == [host.listed()[0]["state"]] == ["revoked"]


def corrected(host, diploma, **options):
    roster = f"name,email,qualification,awarded_on\nMended,{diploma['email']},BSc,2026-06-25"
    return host.issue("--replaces", diploma["id"], roster=roster, **options)


def test_revoking_a_cohort_revokes_its_corrections(host):
    first = host.issue()["diplomas"][0]
    replacement = corrected(host, first)["diplomas"]
    host.revoke("--cohort", first["cohort"])
    assert host.verdicts(replacement) == ["revoked"]
    assert [one["new"] for one in host.issue("--reissue")["diplomas"]] == [False, True, True]


def test_a_correction_does_not_outlive_a_revocation_that_overtook_it(host):
    first = host.issue()["diplomas"][0]
    with proxy(host.url, on("eth_sendRawTransaction", lambda _: HANG_UP)) as node:
        host.run("nodes", "--rpc", node.url)
        corrected(host, first, fails=True)
    host.run("nodes", "--rpc", host.url)
    host.revoke(first["id"])
    host.run("resume", "--school", "north")
    assert [one["state"] for one in host.listed()[:2]] == ["revoked", "revoked"]


def test_a_reissue_that_fails_leaves_the_revoked_row_revoked(host):
    host.revoke(host.issue()["diplomas"][0]["id"])
    host.issue(
        "--reissue", roster=ROSTER + f"{'W' * 500},w@example.org,BA,2026-06-25,1", fails=True
    )
    assert [one["new"] for one in host.issue()["diplomas"]] == [False] * 3


def test_a_prepared_revocation_reaches_the_award_after_a_correction(portal):
    old, staff = portal.host.issue()["diplomas"][0], portal.staff()
    draft = staff.post_form(f"/revoke?id={old['id']}", reason="Plagiarism")
    new = portal.host.correct(old, name="Élodie Marchant")
    assert "Marchant" in staff.get(draft.request.path).text
    page = staff.press(draft, "Yes, revoke")
    portal.work()
    assert (new["id"] in page.text, "Plagiarism" in page.text) == (True, True)
    assert portal.host.verdicts([old, new]) == ["revoked"] * 2


def test_revoking_a_replaced_diploma_is_refused_and_names_the_replacement(portal):
    host, old = portal.host, portal.host.issue()["diplomas"][0]
    new = host.correct(old, name="Élodie Marchant")
    for target in (old["id"], old["file"]):
        assert new["id"] in host.revoke(target, fails=True)
    path = f"/api/v1/diplomas/{old['id']}/revocation"
    answer = portal.visitor().post(path, json={"reason": "Why"}, headers=portal.token())
    assert (answer.status_code, new["id"] in answer.json["message"]) == (409, True)
    host.revoke(new["id"])
    assert host.revoke(old["id"]) == "Already revoked.\n"


def test_a_prepared_revocation_survives_an_erasure(portal):
    diplomas, staff = portal.host.issue()["diplomas"], portal.staff()
    ids = f"id={diplomas[0]['id']}&id={diplomas[1]['id']}"
    draft = staff.post_form(f"/revoke?{ids}", reason="Copied from Élodie Marchand")
    portal.host.erase(diplomas[0]["email"])
    page = staff.get(draft.request.path)
    assert ("Copied from (erased)" in page.text, "Marchand" in page.text) == (True, False)
    staff.press(page, "Yes, revoke 2")
    portal.work()
    assert portal.host.verdicts(diplomas) == ["revoked", "revoked", "valid"]


def test_with_the_node_down_a_diploma_and_a_cohort_are_both_queued(host):
    single, cohort = (
        host.issue()["diplomas"],
        host.issue(roster=ROSTER.replace("2026", "2027"))["diplomas"],
    )
    with proxy(host.url) as node:
        host.run("nodes", "--rpc", node.url)
    for target in ([single[0]["file"]], ["--cohort", cohort[0]["cohort"]]):
        assert "saved, and waiting" in host.revoke(*target, fails=True)
    host.run("nodes", "--rpc", host.url)
    host.resume()
    assert host.verdicts([*cohort, *single]) == ["revoked"] * 4 + ["valid"] * 2


def test_reinstating_never_leaves_two_valid_files(host):
    first, second, third = host.issue()["diplomas"]
    corrected_first = host.correct(first, name="Élodie Marchant")
    assert corrected_first["id"] in host.as_owner("owner", "reinstate", first["id"], fails=True)
    host.revoke("--cohort", first["cohort"])
    reissued = host.issue("--answer", "3=reissue")["diplomas"][1]
    host.as_owner("owner", "reinstate", "--cohort", first["cohort"])
    files = [first, corrected_first, second, reissued, third]
    assert host.verdicts(files) == ["revoked", "valid", "revoked", "valid", "valid"]
    assert "as the chain has them" in host.run("doctor")
