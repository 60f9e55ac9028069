"""Reaching a test's own node without a new HTTP connection and client for each request.

Both JSON-RPC clients take the line, if their URL has one. Other processes, and the tests that put a
faulty proxy in between, go the ordinary way.
"""

import json
import os
import threading
import time
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from urllib.parse import urlsplit

from web3 import HTTPProvider

from registry_contract.devchain import ChainServer
from verifier import rpc

_READS = ("eth_get", "eth_call", "eth_chainId", "eth_accounts", "eth_maxPriorityFeePerGas")
_lines = {}
os.register_at_fork(after_in_child=_lines.clear)


def use(patch):
    make_request, post = HTTPProvider._make_request, rpc.Node._post

    def of_web3(provider, method, body):
        return ask(provider.endpoint_uri, body) or make_request(provider, method, body)

    def of_verifier(node, body):
        return (200, answer) if (answer := ask(node._url, body)) else post(node, body)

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
        del _lines[url]


@contextmanager
def kept_open(url):
    """A line that is one lasting connection."""
    connection, turn = HTTPConnection(urlsplit(url).netloc), threading.Lock()

    def answer(body):
        with turn:
            connection.request("POST", "/", body, {"Content-Type": "application/json"})
            return connection.getresponse().read()

    with closing(connection), line(url, answer):
        yield url


class NearChain(ChainServer):
    """A development chain with a line. It repeats answers until it is changed, for up to 30 s."""

    def __init__(self, chain):
        super().__init__(chain)
        self._answers, self._turn = {}, threading.Lock()

    @contextmanager
    def in_background(self):
        with (
            super().in_background() as url,
            line(url, lambda body: json.dumps(self.answer(body)).encode()),
        ):
            yield url

    def _call(self, name, params):
        key = name, repr(params), time.time() // 30
        with self._turn:
            if not name.startswith(_READS):
                self._answers.clear()
                return super()._call(name, params)
            if key not in self._answers:
                self._answers[key] = super()._call(name, params)
            return self._answers[key]
