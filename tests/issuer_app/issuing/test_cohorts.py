import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from sqlalchemy import text

from diploma_format import read_diploma
from diploma_format.code import Code
from issuer_app.awards.queries import as_id
from issuer_app.issuing import foreground
from issuer_app.issuing.orders import Order
from issuer_app.rosters.reader import read_roster
from issuer_app.schools.services import get_school
from tests.installation import ROSTER, link_of
from tests.proxy import HANG_UP, on, proxy
from verifier.rpc import Node


def read(diploma):
    return read_diploma(Path(diploma["file"]).read_bytes())


def test_a_roster_becomes_one_cohort_in_one_transaction(host):
    issued = host.issue()
    diplomas = issued["diplomas"]
    assert host.verdicts(diplomas) == ["valid"] * 3
    assert len(issued["transactions"]) == len({read(one).root for one in diplomas}) == 1
    assert [read(one).digest.hex() for one in diplomas] == [one["digest"] for one in diplomas]
    record = read(diplomas[0]).record
    assert (record.id, record.recipient_name) == (diplomas[0]["id"], "Élodie Marchand")
    assert record.details == {"student_id": "00017"}


def test_each_registers_every_digest_in_batches(host):
    rows = "".join(f"Student {n},s{n}@example.org,BA,2026-06-25\n" for n in range(130))
    issued = host.issue("--each", roster="name,email,qualification,awarded_on\n" + rows)
    assert len(issued["transactions"]) == 3  # 64 each, with their codes.
    assert {read(one).proof for one in issued["diplomas"]} == {()}
    assert set(host.verdicts(issued["diplomas"])) == {"valid"}


def test_a_dry_run_needs_no_node_and_stores_nothing(host):
    with proxy(host.url) as node:
        host.run("nodes", "--rpc", node.url)
    rehearsal = host.issue("--dry-run")
    assert [one["email"] for one in rehearsal["diplomas"]][:2] == [
        "elodie@example.org",
        "lee1@example.org",
    ]
    assert (rehearsal["transactions"], host.listed()) == ([], [])


def test_the_same_roster_again_issues_nothing_and_says_so(host):
    first, second = host.issue(), host.issue()
    assert second["transactions"] == []
    assert [one["digest"] for one in second["diplomas"]] == [d["digest"] for d in first["diplomas"]]
    said = host.run("issue", host.folder / "roster.csv", "--school", "north")
    assert "Issued 0 diplomas" in said
    assert "3 already issued" in said


def test_a_longer_roster_issues_only_its_new_rows(host):
    host.issue()
    more = ROSTER + "Lee Min,lee1@example.org,MA Art,2026-07-03,00018\n" * 2
    assert [one["new"] for one in host.issue(roster=more)["diplomas"]] == [False] * 3 + [True]


def test_a_mended_spelling_does_not_quietly_leave_two_valid_diplomas(host):
    first = host.issue()["diplomas"][0]
    mended = ROSTER.replace("Marchand", "Marchant")
    assert f"already holds diploma {first['id']}" in host.issue(roster=mended, fails=True)
    host.revoke(first["id"])
    second = host.issue("--reissue", roster=mended)["diplomas"][0]
    assert host.verdicts([first, second]) == ["revoked", "valid"]


def test_a_similar_diploma_can_be_allowed(host):
    host.issue()
    host.issue("--allow-similar", roster=ROSTER.replace("00017", "00099"))
    assert len(host.listed()) == 4


def test_a_revoked_row_comes_back_only_on_request(host):
    old = host.issue()["diplomas"][0]
    host.revoke(old["id"])
    assert host.issue()["diplomas"][0]["id"] == old["id"]
    assert host.verdicts([old, host.issue("--reissue")["diplomas"][0]]) == ["revoked", "valid"]


def test_unprintable_rows_are_all_named_and_nothing_is_issued(host):
    said = host.issue(roster=ROSTER.replace("Lee Min", "Lee \ue000"), fails=True)
    assert "Line 3, name" in said
    assert "Line 4, name" in said
    assert "U+E000" in said
    assert host.listed() == []


def test_a_row_that_cannot_fit_leaves_nothing_behind(host):
    assert "Line 2" in host.issue(roster=ROSTER.replace("Élodie Marchand", "W" * 500), fails=True)
    assert host.listed() == []


def test_the_file_holds_no_e_mail_address(host):
    roster = (
        "name,email,qualification,awarded_on,private\nA,a@example.org,BA,2026-06-25,b@example.org"
    )
    (diploma,) = host.issue(roster=roster)["diplomas"]
    assert read(diploma).record.details == {}
    assert b"example.org" not in Path(diploma["file"]).read_bytes()


def test_the_data_folder_holds_no_nonce_pdf_or_owner_key(host):
    nonce = read(host.issue()["diplomas"][0]).record.nonce
    owner_key = bytes(host.owners["north"].key)
    stored = host.stored_bytes()
    assert "Élodie".encode() in stored
    for secret in (
        nonce.encode(),
        bytes.fromhex(nonce),
        b"%PDF",
        owner_key,
        owner_key.hex().encode(),
    ):
        assert secret not in stored


def test_the_chain_sees_only_the_roots(host):
    issued = host.issue()
    sent = Node(host.url).request("eth_getTransactionByHash", issued["transactions"][0])["input"]
    code_root = Code.read(link_of(issued["diplomas"][0])).root(host.registry)
    assert sent.endswith((read(issued["diplomas"][0]).root + code_root).hex())
    assert len(bytes.fromhex(sent[2:])) == 4 + 5 * 32


@pytest.mark.parametrize("reaches_chain", [False, True])
def test_a_lost_connection_loses_no_diploma(host, reaches_chain):
    with proxy(host.url) as node:

        def drop(request):
            if reaches_chain:
                node.forward(request)
            node.fault = lambda *_: HANG_UP
            return HANG_UP

        host.run("nodes", "--rpc", node.url)
        node.fault = on("eth_sendRawTransaction", drop)
        assert "diploma resume" in host.issue(fails=True)
    waiting = host.listed()
    assert {one["state"] for one in waiting} == {"pending"}
    download = ["download", waiting[0]["id"], "--school", "north", "--out", host.folder]
    assert "waiting for confirmation" in host.run(*download, fails=True)

    host.run("nodes", "--rpc", host.url)
    host.run("resume", "--school", "north")
    assert host.contract.node.nonce(host.signer().address) == 1
    diplomas = host.issue()["diplomas"]
    assert [one["digest"] for one in diplomas] == [one["digest"] for one in waiting]
    assert host.verdicts(diplomas) == ["valid"] * 3


def test_two_runs_at_once_issue_each_student_once(host):
    def run(_):
        with host.site() as site:
            rows = read_roster(ROSTER.encode()).rows
            started = foreground.start(site, get_school(site.db, "north"), Order(rows, "a test"))
            foreground.finish(site, started)
            return started.diploma_ids

    with ThreadPoolExecutor() as pool:
        first, second = pool.map(run, range(2))
    assert first == second
    assert host.verdicts(host.issue()["diplomas"]) == ["valid"] * 3


def test_a_refused_order_leaves_no_empty_folder_and_takes_none_away(host):
    out = host.folder / "out"
    assert "none such" in host.issue("--design", "none such", fails=True)
    assert not out.exists()
    out.mkdir()
    host.issue("--design", "none such", fails=True)
    assert out.exists()


def test_one_named_diploma_that_cannot_be_had_stops_the_download_of_all(host):
    first, erased, _ = host.issue()["diplomas"]
    host.erase(erased["email"])
    download = [
        "download",
        first["id"],
        erased["id"],
        "--school=north",
        "--out",
        host.folder / "new",
    ]
    assert "has been erased" in host.run(*download, fails=True)
    assert not (host.folder / "new").exists()


def test_a_file_that_cannot_be_written_does_not_hide_that_it_is_issued(host):
    path = Path(host.issue()["diplomas"][1]["file"])
    path.unlink()
    path.symlink_to(host.folder / "unplugged" / "a.pdf")
    said = host.issue(fails=True)
    assert ("The diplomas are issued" in said, path.name in said) == (True, True)
    assert host.verdicts(host.issue()["diplomas"]) == ["valid"] * 3


def test_a_revoked_diploma_is_downloaded_by_id_with_a_warning(host):
    host.revoke(key := host.issue()["diplomas"][0]["id"])
    done = host.attempt("download", key, key, "--school=north", "--out", host.folder)
    assert (done.stdout.count(key), done.stderr) == (1, f"Diploma {key} is revoked.\n")


def test_a_download_is_the_issued_file(host):
    diploma = host.issue()["diplomas"][0]
    path = host.run("download", diploma["id"], "--school", "north", "--out", host.folder).strip()
    assert Path(path).read_bytes() == Path(diploma["file"]).read_bytes()


def test_a_stored_file_cannot_be_swapped_for_another(host):
    diploma = host.issue()["diplomas"][0]
    with host.site() as site:
        other = "SELECT encrypted FROM stored_files WHERE diploma_id != :id"
        swap = f"UPDATE stored_files SET encrypted = ({other}) WHERE diploma_id = :id"
        site.db.execute(text(swap), {"id": diploma["id"]})
        site.db.commit()
    said = host.run(
        "download", diploma["id"], "--school", "north", "--out", host.folder, fails=True
    )
    assert "is damaged" in said


def test_a_name_cannot_choose_where_its_file_goes(host):
    (diploma,) = host.issue(
        roster="name,email,qualification,awarded_on\n../../a\\b:c,a@example.org,BA,2026-06-25"
    )["diplomas"]
    assert Path(diploma["file"]) == host.folder / "out" / f"a-b-c-{diploma['id']}.pdf"
    assert (
        json.loads(host.run("list", "--school", "north", "--json"))["diplomas"][0]["name"]
        == "../../a\\b:c"
    )


def test_downloading_takes_ids_as_people_type_them_and_names_all_unknown_ones(host):
    key, out = host.issue()["diplomas"][0]["id"], ["--school=north", "--out", host.folder / "own"]
    said = host.run("download", "AAAAA", key, "BBBBB", *out, fails=True)
    assert ("no diploma 'AAAAA' or 'BBBBB'" in said, out[2].exists()) == (True, False)
    (path,) = host.run("download", key, key.lower(), key.replace("-", ""), *out).splitlines()
    assert key in path
    assert as_id("o1l2i 00000 abcde fghjk") == "01121-00000-ABCDE-FGHJK"
