"""The log, as an auditor checks it against the chain."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from eth_account import Account
from hypothesis import given
from hypothesis import strategies as st

from issuer_app.audit import checking, hashes, log
from issuer_app.audit.checking import Tampered
from tests import chains
from tests.installation import Installation
from tests.portal import Portal


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    """Its log was anchored twice, and has an erasure."""
    with chains.quick_chain() as url:
        host = Installation(tmp_path_factory.mktemp("host"), url).deploy().admit()
        host.revoke(host.issue()["diplomas"][1]["id"])
        host.run("log", "export", "--school", "north", "--out", host.folder / "early.jsonl")
        host.run("erase", "elodie@example.org", "--school", "north", "--yes")
        host.run("log", "export", "--school", "north", "--out", host.folder / "log.jsonl")
        host.entries = [*map(json.loads, (host.folder / "log.jsonl").read_text().splitlines())]
        yield host


def stamps_of(host):
    return checking.SchoolStamps(host.contract, host.owners["north"].address)


def audit(host, entries):
    return checking.against_chain(
        checking.read(json.dumps(one).encode() for one in entries), stamps_of(host)
    )


def relinked(header, entries):
    """What a school with its database in hand would do."""
    head = hashes.first_head(header["school"], header["log"])
    yield header
    for number, entry in enumerate(entries, 1):
        committed = bytes.fromhex(entry["commitment"])
        if entry["details"]:
            committed = hashes.commitment(bytes.fromhex(entry["salt"]), entry["details"])
        head = hashes.next_head(head, committed, entry["at"], entry["action"])
        yield {**entry, "number": number, "commitment": committed.hex(), "head": head.hex()}


def test_an_honest_log_checks_out_after_an_erasure(host):
    said = host.run("log", "check", host.folder / "log.jsonl", "--trust", host.data / "trust.json")
    total = len(host.entries) - 1
    assert f"{total} entries, 2 erased" in said
    assert f"vouches for the first {total}" in said
    actions = {entry["action"] for entry in host.entries[1:]}
    assert actions == {"agreement", "issue", "access", "revocation", "erasure"}
    assert "elodie" not in str(host.entries)
    assert audit(host, relinked(host.entries[0], host.entries[1:])).entries == total


@given(data=st.data(), relink=st.booleans())
def test_an_edited_dropped_or_reordered_entry_is_caught(host, data, relink):
    header, *entries = host.entries
    at, other = data.draw(st.permutations(range(len(entries))))[:2]
    entry, swapped = entries[at], [*entries]
    swapped[at], swapped[other] = swapped[other], swapped[at]
    edits = [{"at": "2020-01-01T00:00:00Z"}, {"action": "nothing"}]
    if entry["details"]:
        edits += [{"details": entry["details"].replace("who", "whom")}, {"details": None}]
    changed = [[*entries[:at], entry | edit, *entries[at + 1 :]] for edit in edits]
    changed += [entries[:at] + entries[at + 1 :], entries[:at], swapped]
    forged = data.draw(st.sampled_from(changed))
    with pytest.raises(Tampered):
        audit(host, relinked(header, forged) if relink else [header, *forged])


def test_a_rewritten_log_cannot_simply_be_anchored_again(host):
    header, *entries = host.entries
    forged = list(relinked(header, [*entries[:-1], entries[-1] | {"action": "nothing"}]))
    chains.Rpc(host.url).request("evm_increaseTime", 5)
    call = host.contract.stamps.stamp([hashes.anchor(bytes.fromhex(forged[-1]["head"]))])
    host.contract.node.transact(host.signer(), call)
    with pytest.raises(Tampered, match="has others in their place"):
        audit(host, forged)


def test_a_backdated_export_is_not_passed_as_complete(host):
    header, *entries = map(json.loads, (host.folder / "early.jsonl").read_text().splitlines())
    lines = map(json.dumps, [header | {"at": "2020-01-01T00:00:00Z"}, *entries])
    path, trust = host.write("old.jsonl", "\n".join(lines)), host.data / "trust.json"
    assert "The log went on" in host.run("log", "check", path, "--trust", trust, fails=True)


def test_workers_anchor_on_schedule_and_writers_never_fork_the_log(tmp_path, request, chain_url):
    host = Installation(tmp_path, chain_url)
    host.run("configure", "database_url", request.getfixturevalue("postgresql").new_database())
    with host.deploy().admit().site() as site:
        portal = Portal(host, site)

        def look(number):
            with site.transaction():
                log.access(site.db, 1, f"clerk {number}", "to look")
            site.database.end_session()

        with ThreadPoolExecutor(8) as pool:
            list(pool.map(look, range(40)))
        staff = portal.staff()

        def anchored():
            portal.work(3)
            exported = checking.read(staff.get("/school/log.jsonl").data.splitlines())
            return checking.against_chain(exported, stamps_of(host)).entries

        assert anchored() == 0
        site.settings.anchor_hours = 0
        assert anchored() == 44  # With the agreement, an account, its first page, and an export.


def test_an_unanchored_erasure_cannot_hide_an_entry(host):
    header, first, *rest = host.entries
    excuse = rest[-1] | {"action": "erasure", "details": '{"blanked": [1]}'}
    forged = relinked(header, [first | {"details": None}, *rest, excuse])
    path = host.write("hidden.jsonl", "\n".join(map(json.dumps, forged)))
    said = host.run("log", "check", path, "--trust", host.data / "trust.json", fails=True)
    assert "nothing vouches yet" in said


@pytest.mark.parametrize("with_an_anchor", [False, True])
def test_a_strangers_false_sequel_does_not_spoil_an_honest_log(tmp_path, chain_url, with_an_anchor):
    host, stranger = Installation(tmp_path, chain_url).deploy().admit(), Account.create()

    def exported(name):
        host.run("log", "export", "--school", "north", "--out", path := host.folder / name)
        return path

    def checked(path):
        return host.run("log", "check", path, "--trust", host.data / "trust.json")

    first = exported("first.jsonl")
    head = bytes.fromhex(json.loads(first.read_text().splitlines()[-1])["head"])
    false = [hashes.sequel(head), *[hashes.anchor(b"x" * 32)] * with_an_anchor]
    host.contract.node.fund(stranger.address, 10**18)
    host.contract.node.transact(stranger, host.contract.stamps.stamp(false))
    assert "without the school's keys made 1 stamp" in checked(first)
    chains.Rpc(host.url).request("evm_increaseTime", 5)
    host.issue()
    second = exported("second.jsonl")
    assert f"vouches for the first {len(second.read_text().splitlines()) - 1}," in checked(second)
