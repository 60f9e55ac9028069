"""What release 1 wrote to disk can still be used."""

import json
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from datetime import timedelta
from hashlib import sha256

import pytest

from tests.badges import judged
from tests.releases.comparing import differences
from tests.releases.running import RELEASE_1
from tests.releases.stored import FACTS, pdf
from verifier import Nodes, Snapshot, verify
from verifier.cli import main as diploma_verify

SNAPSHOT = RELEASE_1 / "registry.snapshot"
SCHOOLS = list(FACTS["listed"])


@pytest.fixture
def url(old):
    with old.chain() as served:
        yield served


@pytest.fixture
def trust(url):
    return ["--rpc", url, "--registry", FACTS["registry"]]


def changes_in_the_list(old, school, data=None):
    """A diploma shows its student's present address, where release 1 kept a mistaken one."""
    listed = FACTS["listed"][school]["diplomas"]
    mended = {"wrong@example.org": "farid@example.org"}
    expected = [one | {"email": mended.get(one["email"], one["email"])} for one in listed]
    return list(differences(expected, old.listed(school, data)))


def downloads(old, school, data=None):
    out = old.folder / f"{school}-downloads"
    old.run("download", "--school", school, "--out", out, data=data)
    return {path.name: sha256(path.read_bytes()).hexdigest() for path in out.iterdir()}


@pytest.mark.parametrize("school", SCHOOLS)
def test_the_folder_lists_the_same_diplomas(old, school):
    assert changes_in_the_list(old, school) == []


@pytest.mark.parametrize("school", SCHOOLS)
def test_downloads_are_the_same_bytes(old, school):
    assert downloads(old, school) == FACTS["downloads"][school]


def test_the_unconfirmed_cohort_is_finished(old, url):
    out = old.folder / "out"
    ids = [FACTS["diplomas"][label] for label in ("unconfirmed_1", "unconfirmed_2")]
    old.run("resume", "--school", "north")
    old.run("download", *ids, "--school", "north", "--out", out)
    nodes = [Nodes([url], FACTS["registry"])]
    assert [verify(path, nodes).verdict.value for path in out.iterdir()] == ["valid"] * 2


def test_the_export_imports(old, url):
    own = old.folder / "own"
    old.run("import", RELEASE_1 / "north.export", "--rpc", url, data=own)
    assert changes_in_the_list(old, "north", own) == []
    assert downloads(old, "north", own) == FACTS["downloads"]["north"]


def test_the_backup_restores(old):
    restored = old.folder / "restored"
    old.run("restore", RELEASE_1 / "host.backup", data=restored)
    for school in SCHOOLS:
        assert changes_in_the_list(old, school, restored) == []
        assert downloads(old, school, restored) == FACTS["downloads"][school]


def test_the_snapshot_gives_the_same_verdicts():
    sources = [Snapshot.load(SNAPSHOT)]
    results = {one: verify(pdf(one), sources, max_age=timedelta.max) for one in FACTS["verdicts"]}
    assert {label: one.verdict.value for label, one in results.items()} == FACTS["verdicts"]


def test_the_snapshot_is_confirmed_by_its_chain(trust):
    assert diploma_verify(["confirm", str(SNAPSHOT), *trust]) == 0


def test_the_saved_verifier_reads_a_snapshot_made_today(trust, tmp_path):
    snapshot = tmp_path / "today.snapshot"
    assert diploma_verify(["sync", *trust, "--out", str(snapshot)]) == 0
    # Isolated and without site-packages, so that it cannot borrow today's code.
    command = [sys.executable, "-I", "-S", RELEASE_1 / "diploma-verify.pyz", "--json"]
    command += ["--snapshot", snapshot, "--max-age", "any", *map(pdf, FACTS["verdicts"])]
    lines = subprocess.run(command, stdout=subprocess.PIPE).stdout.splitlines()
    assert [json.loads(line)["verdict"] for line in lines] == list(FACTS["verdicts"].values())


def test_the_log_checks(old, trust):
    said = old.run("log", "check", RELEASE_1 / "log.jsonl", *trust)
    assert "The chain vouches for the first" in said
    assert "not anchored" not in said


def test_the_receipt_checks(old, trust):
    said = json.loads(old.run("consent", "check", RELEASE_1 / "receipt.json", *trust, "--json"))
    # A standing depends on today's date, since a share lasts a year at most.
    lasting = [
        {key: value for key, value in cell.items() if key != "standing"}
        for cell in FACTS["consent_matrix"]
    ]
    assert list(differences(lasting, said["matrix"])) == []


def test_the_diploma_in_a_students_data_is_valid():
    with zipfile.ZipFile(RELEASE_1 / "my-data.zip") as archive:
        (name,) = (name for name in archive.namelist() if name.endswith(".pdf"))
        result = verify(archive.read(name), [Snapshot.load(SNAPSHOT)], max_age=timedelta.max)
    assert (result.verdict.value, result.record.id) == ("valid", FACTS["diplomas"]["consenting"])


def test_the_api_token_and_its_idempotency_key_still_work(old):
    kept = FACTS["idempotency"]
    headers = {"Authorization": f"Bearer {FACTS['api_token']}", "Idempotency-Key": kept["key"]}
    with closing(sqlite3.connect(old.database)) as database, database:
        database.execute("UPDATE idempotency_keys SET created_at = datetime('now')")
    with old.portal() as app:
        other, same = (
            app.test_client().post(
                kept["path"], data=body, content_type="application/json", headers=headers
            )
            for body in (kept["body"].replace("Laws", "Arts"), kept["body"])
        )
    assert (other.status_code, same.status_code) == (409, 202)
    assert list(differences(kept["answer"], same.json)) == []


def test_a_standing_diploma_has_a_badge(old, tmp_path):
    listed = old.listed()
    standing = next(one for one in listed if one["state"] == "issued" and one["name"])
    old.run("badge", standing["id"], "--school", "north", "--out", tmp_path / "badge.json")
    old.run("school", "badges", "north", "--out", tmp_path)
    badge, bits = (
        json.loads((tmp_path / name).read_text()) for name in ("badge.json", "status-0.json")
    )
    assert badge["credentialSubject"]["name"] == standing["name"]
    assert judged(tmp_path, (badge, bits)) == ["valid"]
