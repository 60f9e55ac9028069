"""The development chain's JSON-RPC."""

import json
import time

import pytest
import requests
from eth_account import Account

from tests import chains
from tests.registry_contract.stage import DAY, digests

ADDRESS = "0x" + "11" * 20
FIRST_KEY = (1).to_bytes(32)


@pytest.fixture(scope="module")
def url():
    with chains.development_chain() as served:
        yield served


def post(url, body):
    response = requests.post(url, data=body, timeout=30)
    assert response.status_code == 200
    return response.json()


def request(method, params=()):
    return {"jsonrpc": "2.0", "id": 7, "method": method, "params": params}


def ask(url, method, params=()):
    return post(url, json.dumps(request(method, params)))


@pytest.mark.parametrize(
    ("body", "code"),
    [
        (b"", -32700),
        (b'{"method":', -32700),
        (b"\xff\xfe\xfd", -32700),
        (b"5", -32600),
        (b"[]", -32600),
        (b"{}", -32600),
        (b'{"method": 5}', -32600),
        pytest.param(b"[" * 200_000, -32600, id="deeply nested"),
    ],
)
def test_malformed_body_gets_a_json_rpc_error(url, body, code):
    assert post(url, body)["error"]["code"] == code


def test_oversized_body_is_refused_unread(url):
    prepared = requests.Request("POST", url).prepare()
    prepared.headers["Content-Length"] = "5000001"
    with requests.Session() as session:
        assert "at most 5000000" in session.send(prepared, timeout=30).json()["error"]["message"]


@pytest.mark.parametrize(
    ("method", "params", "code"),
    [
        ("eth_nothing", [], -32601),
        ("__init__", [None], -32601),
        ("eth_getBalance", [], -32602),
        ("eth_chainId", [1], -32602),
        ("eth_getBalance", {"address": ADDRESS}, -32602),
        ("eth_getBalance", ["0x12"], -32602),
        ("eth_getBalance", [ADDRESS, "newest"], -32602),
        ("eth_getBalance", [ADDRESS, "0xffff"], -32000),
        ("eth_getTransactionReceipt", ["0x01"], -32602),
        ("eth_call", [5], -32602),
        ("eth_call", [{"to": ADDRESS, "data": "0x1"}], -32602),
        ("eth_getLogs", ["all"], -32602),
        ("eth_sendTransaction", [{}], -32602),
        ("eth_sendTransaction", [{"from": ADDRESS}], -32000),
        ("eth_sendRawTransaction", ["0xc0ffee"], -32000),
        ("evm_increaseTime", [-1], -32602),
        ("evm_increaseTime", [2**256 - 1], -32000),
    ],
)
def test_bad_call_gets_an_error_and_leaves_the_chain_working(url, method, params, code):
    response = ask(url, method, params)
    assert (response["id"], response["error"]["code"]) == (7, code)
    assert ask(url, "evm_mine")["result"] == "0x0"


def test_batch_answers_each_request_by_itself(url):
    good, bad = post(url, json.dumps([request("eth_chainId"), []]))
    assert (good["result"], bad["error"]["code"]) == (hex(1337), -32600)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"chainId": 1}, "invalid chain id"),
        ({"nonce": 5}, "nonce too high"),
        ({"gas": 2**24 + 1}, "transaction gas limit too high"),
        ({"value": 10**28}, "insufficient funds for gas * price + value"),
    ],
)
def test_invalid_transaction_is_refused(url, change, message):
    sound = {"chainId": 1337, "nonce": 0, "gas": 21_000, "gasPrice": 10**10, "to": ADDRESS}
    raw = Account.sign_transaction(sound | change, FIRST_KEY).raw_transaction.to_0x_hex()
    assert ask(url, "eth_sendRawTransaction", [raw])["error"]["message"] == message


def test_unknown_block_and_transaction_are_null(url):
    assert ask(url, "eth_getBlockByNumber", ["0xffff", False])["result"] is None
    assert ask(url, "eth_getTransactionReceipt", ["0x" + "00" * 32])["result"] is None


def test_web_page_opened_from_disk_may_call(url):
    assert requests.options(url, timeout=30).headers["Access-Control-Allow-Origin"] == "*"


def test_reverted_transaction_is_mined_without_logs(stage, registry):
    mined = stage.attempt(stage.stranger, registry.issue(stage.issuer, digests(1)))
    assert (mined.succeeded, mined.events) == (False, [])


def test_call_reads_the_state_of_an_earlier_block(stage, registry):
    before = registry.head()
    mined = stage.send(stage.signer, registry.issue(stage.issuer, digests(1)))
    call = {"to": registry.address, "data": "0x" + stage.call("head").data.hex()}
    assert stage.rpc("eth_call", call, hex(mined.block - 1)) == "0x" + before.hex()


def test_logs_are_filtered_by_address_and_topics(stage, registry):
    (log,) = stage.send(stage.signer, registry.issue(stage.issuer, digests(1))).receipt["logs"]
    query = {"fromBlock": "earliest", "toBlock": None, "topics": [[log["topics"][0]], None]}
    assert stage.rpc("eth_getLogs", query) == [log]
    assert stage.rpc("eth_getLogs", query | {"address": ADDRESS}) == []


def test_idle_chain_mines_a_block_so_that_it_does_not_look_stale(chain_url):
    ask(chain_url, "evm_increaseTime", [DAY])
    block = ask(chain_url, "eth_getBlockByNumber", ["latest", False])["result"]
    assert int(block["timestamp"], 16) == pytest.approx(time.time() + DAY, abs=60)


def test_burst_of_blocks_does_not_run_ahead_of_the_clock(chain_url):
    post(chain_url, json.dumps([request("evm_mine")] * 20))
    block = ask(chain_url, "eth_getBlockByNumber", ["latest", False])["result"]
    assert int(block["number"], 16) >= 20
    assert int(block["timestamp"], 16) <= time.time()
