"""The facilitator vanishes. On anvil, every step is a real command in its own process."""

import json
import shutil
import sys
import urllib.request

import pytest
from eth_account import Account

from registry_contract.client import Node
from tests import processes
from tests.forking import finished, forked
from tests.installation import PASSPHRASE, ROSTER
from tests.releases import running
from tests.tools import free_port, require
from verifier.rpc import Node as Rpc

NEW_STUDENT = "name,email,qualification,awarded_on\nAna Silva,ana@example.org,MA,2027-06-25\n"


def in_this_process(_program, _option, data, *arguments, code=0):
    outcome = running.diploma(data, *arguments, passphrase=PASSPHRASE)
    assert outcome.exit_code == code, outcome.output
    return outcome.stdout


def in_its_own(program, *arguments, code=0):
    """The commands that move a school need all its tables, so they start with nothing imported."""
    if arguments[2] in ("export", "import"):
        return processes.run(program, *arguments, code=code)
    return finished(*arguments, code=code)


@pytest.mark.parametrize(
    ("other_node_url", "run"),
    [("anvil", in_its_own), ("hardhat", in_this_process)],
    indirect=["other_node_url"],
)
def test_schools_and_employers_go_on_without_the_facilitator(
    tmp_path, other_node_url, run, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DIPLOMA_PASSPHRASE", PASSPHRASE)
    host, own = ([require("diploma"), "--data", name] for name in ("host", "own"))
    keys = {name: Account.create() for name in ("north", "south", "west", "successor")}
    for name, key in keys.items():
        (tmp_path / f"{name}.key").write_text(key.key.hex())
        Node(other_node_url).fund(key.address, 10**18)

    def admit(diploma, slug, *options):
        run(
            *diploma,
            "school",
            "admit",
            slug,
            "--name",
            slug,
            "--owner",
            keys[slug].address,
            *options,
        )
        run(*diploma, "agreement", "--school", slug, "--accept", "A. Registrar")

    def issue(diploma, slug, roster):
        (tmp_path / "roster.csv").write_text(roster)
        issued = run(*diploma, "issue", "roster.csv", "--school", slug, "--out", "pdfs", "--json")
        return [one["file"] for one in json.loads(issued)["diplomas"]]

    def verdicts(files, code):
        bare = [sys.executable, "-I", "-S", "diploma-verify.pyz", "--trust", "trust.json", "--json"]
        answers = processes.run(*bare, *files, code=code)
        return [json.loads(line)["verdict"] for line in answers.splitlines()]

    run(*host, "deploy", "--rpc", other_node_url, "--public-rpc", other_node_url)
    admit(host, "north")
    admit(host, "south")
    old = issue(host, "north", ROSTER)
    run(*host, "export", "--school", "north", "--out", "north.export")
    port = free_port()
    with forked("--data", "host", "serve", "--workers=0", f"--port={port}") as portal:
        portal.stdout.readline()
        for name in ("diploma-verify.pyz", "trust.json"):
            urllib.request.urlretrieve(f"http://127.0.0.1:{port}/{name}", name)
    shutil.rmtree("host")

    assert verdicts(old, code=0) == ["valid"] * 3

    run(*own, "import", "north.export")
    run(*own, "owner", "replace-signer", "--school", "north", "--key", "north.key")
    run(*own, "revoke", old[0], "--school", "north", "--reason", "Issued in error")
    new = issue(own, "north", NEW_STUDENT)
    assert verdicts([*old, *new], code=1) == ["revoked", "valid", "valid", "valid"]

    successor = keys["successor"].address
    for slug in ("north", "south"):
        school = ["--school", keys[slug].address, "--key", f"{slug}.key"]
        run(*own, "owner", "nominate", successor, *school)
    take_over = [*own, "registrar", "take-over", successor, "--key", "successor.key"]
    run(*take_over, code=1)
    Rpc(other_node_url).request("evm_increaseTime", 90 * 24 * 3600)
    Rpc(other_node_url).request("evm_mine")
    run(*take_over)
    admit(own, "west", "--key", "successor.key")
    assert verdicts(issue(own, "west", NEW_STUDENT), code=0) == ["valid"]
