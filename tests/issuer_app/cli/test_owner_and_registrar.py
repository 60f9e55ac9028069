import json

import pytest
from eth_account import Account

from registry_contract.client import NOBODY
from tests.installation import ROSTER
from tests.proxy import error, on, proxy
from verifier.rpc import Node as Rpc


def sign_elsewhere(host, account, printed):
    """What a hardware wallet does with the output of --unsigned."""
    node = host.contract.node
    for line in printed.splitlines():
        signed = account.sign_transaction(json.loads(line))
        sent = node.web3.eth.send_raw_transaction(signed.raw_transaction)
        assert node.wait(sent.to_0x_hex()).succeeded


@pytest.fixture(params=["key", "unsigned"])
def act(request, host):
    def act(account, *arguments):
        if request.param == "key":
            host.run(*arguments, "--key", host.key_file(account))
        else:
            sign_elsewhere(host, account, host.run(*arguments, "--unsigned"))

    return act


@pytest.fixture
def north(host):
    return lambda: host.contract.issuer(host.owners["north"].address)


def test_the_owners_actions(host, act, north):
    owner, heir, school = host.owners["north"], Account.create(), ["--school", "north"]
    act(owner, "owner", "set-contact", "office@example.edu", *school)
    act(owner, "owner", "propose", heir.address, *school)
    act(heir, "owner", "accept", *school)
    assert (north().contact, north().owner) == ("office@example.edu", heir.address)

    act(heir, "owner", "replace-signer", "--signer", "none", "--school", owner.address)
    assert north().signer == NOBODY
    act(heir, "owner", "replace-signer", *school)
    diplomas = host.issue()["diplomas"]
    act(heir, "owner", "revoke", diplomas[0]["id"], diplomas[1]["file"], "--reason", "Why", *school)
    for _ in range(2):
        act(heir, "owner", "reinstate", diplomas[1]["id"], *school)
    host.run("resume", *school)
    assert host.verdicts(diplomas) == ["revoked", "valid", "valid"]
    assert [one["state"] for one in host.listed()] == ["revoked", "issued", "issued"]


def test_the_owner_can_register_a_waiting_cohort(host, act):
    with proxy(host.url, on("eth_sendRawTransaction", lambda r: error(r, "busy"))) as node:
        host.run("nodes", "--rpc", node.url)
        host.issue(fails=True)
    host.run("nodes", "--rpc", host.url)
    act(host.owners["north"], "owner", "issue", "--school", "north")
    issued = host.issue(roster=ROSTER)
    assert (host.verdicts(issued["diplomas"]), issued["transactions"]) == (["valid"] * 3, [])


def test_the_registrars_actions(host, act, north):
    registrar, heir, owner = Account.create(), Account.create(), host.owners["north"]
    host.run("registrar", "propose", registrar.address)
    assert f"Offered to: {registrar.address}" in host.run("registrar", "show")
    act(registrar, "registrar", "accept")
    assert "but the registrar is" in host.run("registrar", "object", fails=True)

    act(registrar, "registrar", "rename", "--school", "north", "--name", "Polar University")
    act(registrar, "registrar", "suspend", "--school", "north")
    assert (north().name, north().suspended) == ("Polar University", True)
    act(registrar, "registrar", "suspend", "--school", "north", "--lift")

    act(owner, "owner", "nominate", heir.address, "--school", "north")
    assert "May take over from" in host.run("registrar", "show")
    act(registrar, "registrar", "object")
    assert "Candidate" not in host.run("registrar", "show")
    act(owner, "owner", "nominate", heir.address, "--school", "north")
    Rpc(host.url).request("evm_increaseTime", 90 * 24 * 3600)
    Rpc(host.url).request("evm_mine")
    act(heir, "registrar", "take-over", heir.address)
    assert host.contract.registrar() == heir.address


def test_a_wrong_key_is_named_before_anything_is_sent(host):
    stranger = host.key_file(Account.create())
    said = host.run("owner", "replace-signer", "--school", "north", "--key", stranger, fails=True)
    assert "but the owner of North University is" in said
    assert "Nobody is the proposed owner" in host.as_owner("owner", "accept", fails=True)


def test_a_member_of_a_revoked_cohort_cannot_be_reinstated_alone(host):
    first, second, _ = diplomas = host.issue()["diplomas"]
    host.revoke(second["id"], "--cohort", first["cohort"])
    assert "whole cohort" in host.as_owner("owner", "reinstate", first["id"], fails=True)
    host.as_owner("owner", "reinstate", "--cohort", first["cohort"])
    assert host.verdicts(diplomas) == ["valid", "revoked", "valid"]
    assert [one["state"] for one in host.listed()] == ["issued", "revoked", "issued"]


def test_a_replaced_signers_ether_is_not_lost(host, north):
    host.issue()
    node, former = host.contract.node, north().signer
    held = node.balance(former)
    host.as_owner("owner", "replace-signer")
    host.run("school", "sweep", "north")
    assert node.balance(north().signer) > 0.999 * held
