"""Reaching a test's own node without a new HTTP connection and client for each request.

Both JSON-RPC clients take the line, if their URL has one. Other processes, and the tests that put a
faulty proxy in between, go the ordinary way.
"""

import json
import os
import socket
import threading
import time
from contextlib import contextmanager

from web3 import HTTPProvider

from registry_contract.devchain import ChainServer
from verifier import rpc

_READS = ("eth_get", "eth_call", "eth_chainId", "eth_accounts", "eth_maxPriorityFeePerGas")
_SETTLING_TRIES = 2000
_lines = {}
os.register_at_fork(after_in_child=_lines.clear)


def use(patch):
    make_request, post = HTTPProvider._make_request, rpc.Node._post
    serve = ChainServer.in_background

    def of_web3(provider, method, body):
        return ask(provider.endpoint_uri, body) or make_request(provider, method, body)

    def of_verifier(node, body):
        return (200, answer) if (answer := ask(node._url, body)) else post(node, body)

    @contextmanager
    def with_a_line(self):
        with serve(self) as url, line(url, lambda body: json.dumps(self.answer(body)).encode()):
            yield url

    patch.setattr(ChainServer, "in_background", with_a_line)
    patch.setattr(HTTPProvider, "_make_request", of_web3)
    patch.setattr(rpc.Node, "_post", of_verifier)


def ask(url, body):
    """The answer by the direct line, or None."""
    return _lines[url](body) if url in _lines else None


@contextmanager
def line(url, answer):
    """`answer` takes a request's bytes, and gives the answer's, or None to decline."""
    _lines[url] = answer
    try:
        yield url
    finally:
        _lines.pop(url, None)


@contextmanager
def through_socket(url, path, *, settling=False):
    """A line to anvil's Unix socket. With `settling`, sending returns only after the mining."""
    connection, turn = socket.socket(socket.AF_UNIX), threading.Lock()
    connection.connect(path)
    answers = connection.makefile("rb")

    def answer(body):
        with turn:
            connection.sendall(body)
            return answers.readline()

    def settled(body):
        given = answer(body)
        if b'"eth_send' in body and (sent := json.loads(given).get("result")):
            asking = {"jsonrpc": "2.0", "id": 1, "method": "eth_getTransactionReceipt"}
            receipt = json.dumps(asking | {"params": [sent]}).encode()
            for _ in range(_SETTLING_TRIES):  # One with a later nonce is never mined.
                if json.loads(answer(receipt))["result"]:
                    break
                time.sleep(0.001)
        return given

    with connection, answers, line(url, settled if settling else answer):
        yield url


class RepeatingChain(ChainServer):
    """A development chain that repeats answers until it is changed, for up to 30 seconds."""

    def __init__(self, chain):
        super().__init__(chain)
        self._answers, self._turn = {}, threading.Lock()

    def _call(self, name, params):
        key = name, repr(params), time.time() // 30
        with self._turn:
            if not name.startswith(_READS):
                self._answers.clear()
                return super()._call(name, params)
            if key not in self._answers:
                self._answers[key] = super()._call(name, params)
            return self._answers[key]
