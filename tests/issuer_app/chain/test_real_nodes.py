"""Stand-ins for the ways in which real nodes and providers differ from a development chain."""

import re

import pytest
import rlp
from eth_account import Account

from registry_contract.client import Node
from registry_contract.errors import InsufficientFunds, NodeRefused
from tests import chains
from tests.installation import Installation
from tests.proxy import error, on, proxy, result
from tests.unattended import CHAIN_ID
from verifier import Nodes, verify

SEND = "eth_sendRawTransaction"


def failing(answer, times=1):
    left = iter(range(times))
    return lambda request, forward: (
        answer(request)
        if request["method"] == "eth_call" and next(left, None) is not None
        else forward(request)
    )


def infura_limit(request):
    limited = error(request, "project ID request rate exceeded", -32005)
    limited["error"]["data"] = {"rate": {"allowed_rps": 1, "backoff_seconds": 30}}
    return limited


@pytest.mark.parametrize(
    "answer",
    [
        lambda r: error(r, "Upfront cost exceeds account balance", -32004),  # Besu
        lambda r: error(r, "InsufficientFunds, Balance is zero", -32010),  # Nethermind
        lambda r: error(r, "rejected"),
        lambda r: result(r, "0x" + "11" * 32),  # A pool that keeps it and says nothing.
    ],
)
def test_deploy_names_the_address_to_fund_whatever_the_node_says(tmp_path, answer):
    with chains.anvil("--chain-id", CHAIN_ID) as url, proxy(url, on(SEND, answer)) as node:
        said = Installation(tmp_path, node.url).run("deploy", "--rpc", node.url, fails=True)
        assert len(node.requests) < 30
        node.fault = lambda request, forward: forward(request)
        node.forward(
            {
                "jsonrpc": "2.0",
                "id": 1,
                "method": "anvil_setBalance",
                "params": [re.search("0x\\w{40}", said)[0], hex(10**18)],
            }
        )
        Installation(tmp_path, node.url).deploy()


def test_want_of_funds_is_judged_by_the_balance(world):
    poor, call = Account.create(), world.registry.stamps.stamp([b"x" * 32])
    with proxy(world.url, on(SEND, lambda r: error(r, "rejected"))) as node:
        with pytest.raises(InsufficientFunds, match=poor.address):
            Node(node.url).transact(poor, call)
        with pytest.raises(NodeRefused, match="rejected"):
            Node(node.url).transact(world.signer, call)


def test_a_refusal_is_never_swallowed(tmp_path, chain_url):
    refusal = on(SEND, lambda r: error(r, "Sender account not authorized to send transactions"))
    with proxy(chain_url, refusal) as node:
        said = Installation(tmp_path, node.url).run("deploy", "--rpc", node.url, fails=True)
    assert "not authorized" in said


def test_a_gas_limit_that_has_become_too_low_is_estimated_again(station):
    """On Arbitrum the limit also pays for data, whose price moves."""
    data_gas = [0]

    def nitro(request, forward):
        if request["method"] == SEND:
            gas = int.from_bytes(rlp.decode(bytes.fromhex(request["params"][0][4:]))[4])
            if not data_gas[0]:
                return 502, ""
            if gas < data_gas[0]:
                return error(request, "intrinsic gas too low")
        answer = forward(request)
        if request["method"] == "eth_estimateGas":
            answer["result"] = hex(int(answer["result"], 16) + data_gas[0])
        return answer

    station.fund(station.signer)
    station.node.fault = nitro
    station.order()
    station.run(seconds=10)
    assert station.states() == {"pending"}
    data_gas[0] = 500_000
    station.run(minutes=1)
    assert station.states() == {"issued"}


@pytest.mark.parametrize(
    "answer", [lambda r: error(r, "header not found"), lambda r: (429, ""), infura_limit]
)
def test_an_employer_gets_an_answer_despite_one_hiccup(shared_world, answer):
    file = shared_world.diploma()
    for times, verdict in ((1, "valid"), (100, "undetermined")):
        with proxy(shared_world.url, failing(answer, times)) as node:
            assert (
                verify(file, [Nodes([node.url], shared_world.registry.address)]).verdict == verdict
            )


def test_a_rate_limit_with_http_200_is_the_nodes_fault_and_the_spare_is_tried(host):
    with proxy(host.url, failing(infura_limit, 1000)) as limited:
        host.run("nodes", "--rpc", host.url)
        settings = host.data / "settings.json"
        settings.write_text(settings.read_text().replace('"rpc": [', f'"rpc": ["{limited.url}",'))
        assert host.verdicts(host.issue()["diplomas"]) == ["valid"] * 3
        assert any(one["method"] == "eth_call" for one in limited.requests)


@pytest.mark.parametrize(("depth", "blocks"), [(96, 96), ("finalized", 9)])
def test_a_depth_beyond_the_nodes_state_confirms_and_not_early(station, depth, blocks):
    def nethermind(request, forward):
        at = request["params"][-1] if request["method"] == "eth_call" else "latest"
        if at.startswith("0x") and int(station.rpc("eth_blockNumber"), 16) - int(at, 16) > 64:
            return error(request, "No state available for block", -32002)
        return forward(request)

    def mine(number):
        for _ in range(number):
            station.rpc(
                "evm_mine",
                int(station.rpc("eth_getBlockByNumber", "latest", False)["timestamp"], 16) + 1,
            )
        station.portal.work(2)
        return station.states()

    station.node.fault, station.site.settings.confirmations = nethermind, depth
    station.fund(station.signer)
    station.order()
    station.portal.work()
    assert (mine(blocks - 2), mine(2)) == ({"pending"}, {"issued"})


def test_requests_while_idle(station):
    station.with_treasury()
    station.order()
    station.run(hours=3)
    assert station.states() == {"issued"}
    print(f"Idle: {(requests := station.run(days=1))} a day")
    assert 0 < requests < 3000


@pytest.mark.parametrize("payer", ["school", "treasury"])
def test_requests_while_a_cohort_waits_for_funds(station, payer):
    address = station.with_treasury(0) if payer == "treasury" else station.signer
    station.order()
    print(f"An unfunded {payer}: {(requests := station.run(days=1))} on the first day")
    assert (station.states(), requests < 3000) == ({"pending"}, True)
    station.fund(address)
    station.run(minutes=50)
    assert station.states() == {"issued"}


def test_requests_while_a_cohort_is_confirmed(station):
    station.with_treasury()
    station.run(minutes=5)
    station.site.settings.confirmations = 12
    station.order()
    requests = station.run(lambda: station.states() == {"issued"}, minutes=10)
    print(f"Paying for and confirming a cohort: {requests}")
    assert (station.states(), requests < 200) == ({"issued"}, True)


def test_scrapes_do_not_each_ask_the_node(station):
    station.site.settings.metrics_token, visitor = "x" * 20, station.portal.visitor()
    counts = []
    for _ in range(3):
        page = visitor.get("/metrics", headers={"Authorization": "Bearer " + "x" * 20})
        counts.append(len(station.node.requests))
    assert ("diploma_node_up 1.0" in page.text, len(set(counts))) == (True, 1)
