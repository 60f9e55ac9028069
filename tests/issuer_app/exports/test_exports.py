import io
import zipfile
from pathlib import Path

import pytest
from sqlalchemy import text

from issuer_app.exports import envelope, records
from issuer_app.installation.tables import all_tables
from tests import chains
from tests.installation import PASSPHRASE, ROSTER, Installation, readable_in
from tests.processes import run
from tests.proxy import error, on, proxy
from tests.tools import require


@pytest.fixture(scope="module")
def left(tmp_path_factory):
    """A host of two schools, of which `north` has exported."""
    with chains.quick_chain() as url:
        host = Installation(tmp_path_factory.mktemp("old"), url).deploy()
        host.admit("south", "South College").admit()
        host.issue(school="south", roster=ROSTER.replace("Lee Min", "Someone Else"))
        host.diplomas = host.issue()["diplomas"]
        host.revoke(host.diplomas[2]["id"])
        host.export = host.folder / "north.export"
        host.run("export", "--school", "north", "--out", host.export)
        yield host


@pytest.fixture
def own(left, tmp_path):
    installation = Installation(tmp_path, left.url)
    installation.owners = left.owners
    return installation


def test_every_table_is_exported_or_known_to_stay():
    staying = {
        *("accounts", "recovery_codes", "visits", "links", "api_tokens", "idempotency_keys"),
        *("applications", "drafts", "mails", "leases", "source_files", "alerts"),
        *("transactions", "transaction_versions", "treasury_keys", "payments", "proposals"),
        *("incidents", "backups", "outside_addresses", "identity_providers", "seals"),
    }
    apart = {"schools", "signer_keys", "stationery", "stored_files"}
    exported = {model.__tablename__ for model in records.EXPORTED}
    assert set(all_tables().tables) == exported | apart | staying


def test_an_import_has_the_same_records_and_the_same_bytes(left, own):
    own.run("import", left.export)
    assert own.listed() == left.listed()
    own.run("download", left.diplomas[0]["id"], "--school", "north", "--out", own.folder / "pdfs")
    (copy,) = (own.folder / "pdfs").iterdir()
    assert copy.read_bytes() == Path(left.diplomas[0]["file"]).read_bytes()
    assert [one["new"] for one in own.issue()["diplomas"]] == [False] * 3
    assert "never overwrites" in own.run("import", left.export, fails=True)
    assert "already here" in own.run("import", left.export, "--school", "twin", fails=True)


def test_the_export_is_unreadable_and_holds_no_other_school(left, own):
    assert b"Marchand" not in readable_in(left.export.read_bytes())
    own.run("unpack", left.export, "--out", own.folder / "open")
    unpacked = [path for path in (own.folder / "open").rglob("*") if path.is_file()]
    assert not any(b"Someone Else" in path.read_bytes() for path in unpacked)
    assert not own.data.exists()

    offline = ["diploma-verify.pyz", "--snapshot", "registry.snapshot", "diplomas"]
    said = run(require("python3"), "-I", "-S", *offline, cwd=own.folder / "open", code=1)
    assert (said.count(": VALID"), said.count(": REVOKED")) == (2, 1)
    assert "--school north" in (own.folder / "open" / "INSTRUCTIONS.txt").read_text()


def test_the_standard_age_tool_opens_the_contents(left, tmp_path):
    with zipfile.ZipFile(left.export) as outside:
        outside.extractall(tmp_path)
    # age reads a passphrase only from a terminal.
    command = f"{require('age')} --decrypt --identity key.age -o contents.zip contents.zip.age"
    run(require("script"), "-qec", command, "/dev/null", input=PASSPHRASE + "\n", cwd=tmp_path)
    assert "diplomas.csv" in zipfile.ZipFile(tmp_path / "contents.zip").namelist()


def test_a_wrong_passphrase_makes_no_installation(left, own):
    assert "does not open" in own.run("import", left.export, passphrase="wrong", fails=True)
    assert not own.data.exists()


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: b"", "not an export"),
        (lambda data: data[: len(data) // 2], "incomplete"),
        (lambda data: data[:50_000] + bytes(8) + data[50_008:], "damaged"),
    ],
    ids=["empty", "cut", "changed"],
)
def test_a_damaged_export_is_refused(left, own, damage, cause):
    broken = own.write("broken.export", damage(left.export.read_bytes()))
    assert cause in own.run("import", broken, fails=True)


def test_a_newer_export_asks_for_an_upgrade(own):
    with zipfile.ZipFile(own.folder / "newer.export", "w") as newer:
        newer.writestr("README.txt", "diploma-export/2\n")
    assert "newer version" in own.run("import", own.folder / "newer.export", fails=True)


def test_an_export_does_not_go_into_another_registrys_installation(left, own):
    assert "another --data folder" in own.deploy().run("import", left.export, fails=True)


def test_an_export_never_replaces_a_file(left):
    assert "File exists" in left.run(
        "export", "--school", "north", "--out", left.export, fails=True
    )


def test_a_failure_while_exporting_is_not_swallowed():
    def chunks():
        yield b"some"
        raise OSError("the disk failed")

    with pytest.raises(OSError, match="the disk failed"):
        envelope.write(envelope.EXPORT, chunks(), PASSPHRASE, io.BytesIO())


def test_once_the_signer_is_replaced_only_the_new_home_can_sign(host, tmp_path):
    old = host.issue()["diplomas"]
    host.run("export", "--school", "north", "--out", tmp_path / "north.export")
    own = Installation(tmp_path / "own", host.url)
    own.owners = host.owners
    own.run("import", tmp_path / "north.export", "--rpc", host.url)
    own.as_owner("owner", "replace-signer")

    assert "can no longer sign here" in host.revoke(old[0]["id"], fails=True)
    own.revoke(old[1]["id"])
    assert own.verdicts(old) == ["valid", "revoked", "valid"]


def test_a_school_can_leave_with_a_damaged_file_a_waiting_cohort_and_no_node(host, tmp_path):
    damaged = host.issue()["diplomas"][0]["id"]
    with host.site() as site, site.database.engine.begin() as connection:
        query = text("UPDATE stored_files SET encrypted = :junk WHERE diploma_id = :id")
        connection.execute(query, {"junk": b"junk", "id": damaged})
    later = ROSTER.replace("2026", "2027")
    with proxy(host.url, on("eth_sendRawTransaction", lambda r: error(r, "busy"))) as node:
        host.run("nodes", "--rpc", node.url)
        host.issue(roster=later, fails=True)
    host.run("export", "--school", "north", "--out", tmp_path / "north.export")
    with envelope.opened(envelope.EXPORT, tmp_path / "north.export", PASSPHRASE) as contents:
        assert damaged in contents.read("WARNINGS.txt").decode()
        assert sum(name.startswith("unconfirmed/") for name in contents.namelist()) == 3

    own = Installation(tmp_path / "own", host.url)
    own.run("import", tmp_path / "north.export")
    assert own.verdicts(own.issue(roster=later)["diplomas"]) == ["valid"] * 3


def test_an_erased_award_is_still_held_back_after_a_move(host, tmp_path):
    host.issue()
    host.erase("elodie@example.org")
    host.run("export", "--school", "north", "--out", tmp_path / "north.export")
    own = Installation(tmp_path / "own", host.url)
    own.run("import", tmp_path / "north.export")
    assert [one["outcome"] for one in own.issue()["diplomas"]] == [
        "held_back",
        "unchanged",
        "unchanged",
    ]
