"""Failures between the client and a node, and what a person is told of them."""

import json
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from eth_abi import encode
from eth_account import Account

from registry_contract.client import Call, Node, Registry
from registry_contract.errors import (
    ChainError,
    InsufficientFunds,
    NodeRefused,
    NodeUnavailable,
    Reverted,
    StillPending,
)
from tests.chains import World, anvil
from tests.proxy import proxy, result
from tests.registry_contract.stage import digests
from tests.tools import free_port

KEY = "s3cr3t-api-k3y"
PLACES = ["http://{host}/v3/{key}", "http://{host}/?key={key}", "http://me:{key}@{host}/"]


@contextmanager
def node_that_answers(status, body):
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            reply = {"jsonrpc": "2.0", "id": request["id"], "error": body}
            self.send_response(status)
            self.end_headers()
            self.wfile.write((body if isinstance(body, str) else json.dumps(reply)).encode())

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def failure(kind, action):
    """The message, once neither it nor its traceback has shown the key."""
    with pytest.raises(kind) as caught:
        action()
    assert KEY not in "".join(traceback.format_exception(caught.value))
    return str(caught.value)


def ask(kind, place, host):
    return failure(kind, lambda: Node(place.format(host=host, key=KEY)).chain_id)


@pytest.fixture
def world(anvil_url):
    world = World(anvil_url)
    world.node = Node(f"{anvil_url}/?key={KEY}")
    return world


def test_refused_call_gives_the_reason_and_sends_nothing(world):
    call = world.registry.reinstate(world.issuer, digests(1))
    message = failure(Reverted, lambda: world.send(world.signer, call))
    assert message == "The registry refused: not the owner."
    assert world.rpc("eth_getTransactionCount", world.signer.address, "pending") == "0x0"


@pytest.mark.parametrize("chain", ["shared_anvil_url", "chain_url"])
def test_account_without_ether_is_named(request, chain):
    node, poor = Node(f"{request.getfixturevalue(chain)}/?key={KEY}"), Account.create()
    message = failure(InsufficientFunds, lambda: node.transact(poor, Call(poor.address, b"")))
    assert message == f"{poor.address} cannot pay the transaction fee. Send it ether and try again."


def test_unmined_transaction_is_still_pending_and_can_be_awaited_later(world):
    world.rpc("evm_setAutomine", False)
    call = world.registry.issue(world.issuer, digests(1))
    message = failure(StillPending, lambda: world.node.transact(world.signer, call, timeout=0.1))
    world.rpc("evm_mine")
    (mined,) = world.rpc("eth_getBlockByNumber", "latest", False)["transactions"]
    assert message == f"Transaction {mined} is still waiting for confirmation."
    assert world.node.wait(mined).succeeded


def test_senders_that_share_a_key_all_get_through(world):
    calls = [world.registry.issue(world.issuer, [digest]) for digest in digests(3)]
    with ThreadPoolExecutor(3) as pool:
        receipts = [*pool.map(lambda call: world.send(world.signer, call), calls)]
    assert len({receipt.transaction_hash for receipt in receipts}) == 3


def test_account_is_funded_on_a_chain_from_before_london():
    with anvil("--hardfork", "berlin") as url:
        node, address = Node(url), Account.create().address
        node.fund(address, 10**18)
        assert node.balance(address) == 10**18


@pytest.mark.parametrize("place", PLACES)
def test_node_that_is_down_is_named_without_the_key(place):
    host = f"127.0.0.1:{free_port()}"
    assert ask(NodeUnavailable, place, host) == f"The node at {host} could not be reached."


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize(
    ("status", "body", "kind", "told"),
    [
        (401, f"bad key {KEY}", NodeUnavailable, "answered with HTTP 401."),
        (200, f"<html>{KEY}", NodeUnavailable, "gave an answer that makes no sense."),
        (200, {"code": -32000, "message": f"{KEY} expired"}, NodeRefused, "refused: ... expired"),
    ],
    ids=["http error", "not json", "rpc error"],
)
def test_key_that_a_node_echoes_is_not_repeated(place, status, body, kind, told):
    with node_that_answers(status, body) as host:
        assert ask(kind, place, host) == f"The node at {host} {told}"


@pytest.mark.parametrize("url", ["ws://127.0.0.1/{}", "127.0.0.1/{}", "http://127.0.0.1:x/{}"])
def test_unusable_url_is_refused_without_being_repeated(url):
    assert "must be an http:// or https:// URL" in failure(
        ValueError, lambda: Node(url.format(KEY))
    )


def test_a_node_cannot_make_the_client_fetch_an_address():
    """web3 would, for a refusal in the form of EIP-3668."""
    registry, fetched = "0x" + "11" * 20, []
    lookup = encode(
        ["address", "string[]", "bytes", "bytes4", "bytes"],
        [registry, ["https://example.invalid/{sender}/{data}"], b"", bytes(4), b""],
    )
    refusal = {"code": 3, "message": "execution reverted", "data": f"0x556f1830{lookup.hex()}"}
    with node_that_answers(200, refusal) as host, pytest.MonkeyPatch.context() as patch:
        patch.setattr("web3.eth.eth.handle_offchain_lookup", lambda *a, **_: fetched.append(a))
        failure(Reverted, Registry(Node(f"http://{host}"), registry).head)
    assert fetched == []


@pytest.mark.parametrize("answer", [None, [], "hello", 7, "a result of null"])
def test_an_answer_that_is_no_object_or_has_no_value_makes_no_sense(world, answer):
    def fault(request, _forward):
        return result(request, None) if answer == "a result of null" else answer

    with proxy(world.url, fault) as faulty:
        node, address = Node(faulty.url), world.registry.address
        asked = [node.gas_price, Registry(node, address).head]
        asked += [partial(one, address) for one in (node.balance, node.nonce, node.code)]
        for ask in (*asked, lambda: node.chain_id):
            assert "makes no sense" in failure(NodeUnavailable, ask)
        failure(ChainError, node.newest_block)
