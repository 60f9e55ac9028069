import json

import pytest
from eth_account import Account

from tests.installation import PASSPHRASE, Installation


def test_a_new_owner_key_is_handed_over_and_not_kept(host):
    path = host.folder / "owner.json"
    host.run("school", "admit", "south", "--name", "South", "--owner-key-out", path)
    secret = bytes(Account.decrypt(path.read_text(), PASSPHRASE))
    assert f"owner  {Account.from_key(secret).address}" in host.run("school", "list")
    for trace in (
        secret,
        secret.hex().encode(),
        json.loads(path.read_text())["crypto"]["mac"].encode(),
    ):
        assert trace not in host.stored_bytes()


def test_an_owner_key_goes_neither_over_a_file_nor_into_the_data_folder(host):
    admit = ["school", "admit", "south", "--name", "South", "--owner-key-out"]
    existing = host.write("owner.json", "another key")
    assert "File exists" in host.run(*admit, existing, fails=True)
    assert existing.read_text() == "another key"
    assert "must not be kept" in host.run(*admit, host.data / "owner.json", fails=True)


def test_a_school_with_its_own_addresses_issues_from_its_own_installation(host, tmp_path):
    owner, signer = Account.create(), Account.create()
    addresses = ["--owner", owner.address, "--signer", signer.address]
    host.run("school", "admit", "south", "--name", "South", *addresses)
    assert "keeps its own signer key" in host.issue(school="south", fails=True)

    own = Installation(tmp_path / "own", host.url)
    own.run("join", "--rpc", host.url, "--registry", host.registry)
    adopt = ["school", "adopt", "south", "--issuer", owner.address, "--signer-key"]
    assert "must stay offline" in own.run(*adopt, own.key_file(owner), fails=True)
    own.run(*adopt, own.key_file(signer))
    own.run("agreement", "--school", "south", "--accept", "A. Registrar")
    assert host.verdicts(own.issue(school="south")["diplomas"]) == ["valid"] * 3
    assert signer.key.hex().encode() not in own.stored_bytes()


@pytest.mark.parametrize(
    ("slug", "name", "owner", "cause"),
    [
        ("north", "South", "0x" + "ab" * 20, "belongs to North University"),
        ("South!", "South", "0x" + "ab" * 20, "lower-case"),
        ("south", " ", "0x" + "ab" * 20, "needs a name"),
        ("south", "é" * 129, "0x" + "ab" * 20, "256 bytes"),
        ("south", "South\u202e", "0x" + "ab" * 20, "U+202E"),
        ("south", "South", "0x" + "Ab" * 20, "typing mistake"),
    ],
    ids=range(6),
)
def test_a_bad_admission_is_refused_with_its_cause(host, slug, name, owner, cause):
    assert cause in host.run("school", "admit", slug, "--name", name, "--owner", owner, fails=True)
    assert host.run("school", "list").count("issuer") == 1
