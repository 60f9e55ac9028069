"""`diploma chain` as a process, and the file that it keeps."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import pytest
import requests

from tests.chains import wait_for_node
from tests.forking import forked
from tests.registry_contract.history import fold
from tests.registry_contract.stage import DAY, Stage, digests, read_event
from tests.tools import free_port


@pytest.fixture
def start(tmp_path):
    """Starts one more process on the same data, and gives it and its URL."""
    with ExitStack() as running:

        def start_chain():
            port = free_port()
            process = running.enter_context(forked("--data", tmp_path, "chain", f"--port={port}"))
            return process, wait_for_node(f"http://127.0.0.1:{port}")

        yield start_chain


def issue(stage, sender, issuer, digest):
    return stage.send(sender, stage.registry.issue(issuer, [digest]))


def issued_in_state(stage, issuer, wanted):
    return {one for one, (time, _) in stage.registry.entries(issuer, wanted).items() if time}


def test_state_and_clock_survive_a_restart(start):
    process, url = start()
    before = Stage(url).with_two_schools()
    before.skip(DAY)
    first, second = digests(2)
    mined = issue(before, before.signer, before.issuer, first)
    head, then = before.registry.head(), mined.time
    process.terminate()
    process.join()
    assert process.exitcode == 0

    after = Stage(start()[1], before.registry.address)
    assert after.registry.head() == head
    assert after.rpc("eth_getTransactionReceipt", mined.receipt["transactionHash"]) == mined.receipt
    after.skip(DAY)
    assert issue(after, after.signer, after.issuer, second).time >= then + DAY


def test_kill_in_the_midst_of_transactions_loses_none_that_was_confirmed(start):
    process, url = start()
    before = Stage(url).with_two_schools()
    wanted, confirmed, busy = digests(200), set(), threading.Event()

    def keep_issuing(share):
        with suppress(requests.RequestException):
            for digest in share:
                issue(before, before.signer, before.issuer, digest)
                confirmed.add(digest)
                if len(confirmed) >= 4:
                    busy.set()

    with ThreadPoolExecutor(4) as pool:
        senders = pool.map(keep_issuing, [wanted[offset::4] for offset in range(4)])
        busy.wait(60)
        process.kill()
        list(senders)

    after = Stage(start()[1], before.registry.address)
    logged = {event[-1][0] for event in map(read_event, after.logs()) if event[0] == "Issued"}
    assert 4 <= len(confirmed) < len(wanted)
    assert confirmed <= logged == issued_in_state(after, after.issuer, wanted)
    assert int(after.rpc("eth_getTransactionCount", after.signer), 16) == len(logged)
    issue(after, after.signer, after.issuer, bytes(32))
    assert fold(after.logs()) == after.registry.head()


def test_two_processes_share_one_file(start):
    one = Stage(start()[1]).with_two_schools()
    two = Stage(start()[1], one.registry.address)
    wanted = digests(8)
    with ThreadPoolExecutor(4) as pool:
        mined = pool.map(lambda s, d: issue(s, s.signer, s.issuer, d), [one, two] * 4, wanted)
        assert len({each.block for each in mined}) == len(wanted)
    for stage in (one, two):
        assert issued_in_state(stage, stage.issuer, wanted) == {*wanted}
        assert fold(stage.logs()) == stage.registry.head()
