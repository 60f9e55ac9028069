"""The development chain over HTTP, on the loopback address only."""

import inspect
import json
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from registry_contract.devchain.chain import DevChain
from registry_contract.devchain.methods import INVALID_PARAMS, Methods, RpcError

_MAX_REQUEST_BYTES = 5_000_000
# py-evm lifts Python's recursion limit so far that deeply nested JSON would crash the process.
_MAX_BRACKETS = 4_000


class ChainServer(ThreadingHTTPServer):
    """Port 0 takes any free port."""

    request_queue_size = 128

    def __init__(self, chain: DevChain, port: int = 0) -> None:
        super().__init__(("127.0.0.1", port), _Handler)
        self._chain = chain
        self._methods = Methods(chain)

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.server_port}"

    @contextmanager
    def in_background(self) -> Iterator[str]:
        """Serve from a thread for the length of the block, and give the URL."""
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield self.url
        finally:
            if not sys.is_finalizing():  # By then the thread is frozen, and would never answer.
                self.shutdown()
            self.server_close()

    def answer(self, body: bytes) -> Any:
        """The response to one JSON-RPC request, or to a batch."""
        if body.count(b"[") + body.count(b"{") > _MAX_BRACKETS:
            return _invalid("too many arrays and objects")
        try:
            request = json.loads(body)
        except ValueError:
            return _response(None, error=RpcError("parse error", -32700).json)
        if isinstance(request, list) and request:
            return [self._answer_one(one) for one in request]
        return self._answer_one(request)

    def _answer_one(self, request: Any) -> dict[str, Any]:
        if not isinstance(request, dict) or not isinstance(request.get("method"), str):
            return _invalid("expected an object with a method")
        try:
            result = self._call(request["method"], request.get("params") or [])
        except RpcError as error:
            return _response(request.get("id"), error=error.json)
        except Exception as error:  # noqa: BLE001 - py-evm's refusals share no base class.
            return _response(request.get("id"), error=RpcError(str(error) or repr(error)).json)
        return _response(request.get("id"), result=result)

    def _call(self, name: str, params: Any) -> Any:
        if name.startswith("_") or not hasattr(self._methods, name):
            raise RpcError(f"the method {name} does not exist", -32601)
        if not isinstance(params, list):
            raise RpcError("params must be an array", INVALID_PARAMS)
        method = getattr(self._methods, name)
        try:
            inspect.signature(method).bind(*params)
        except TypeError as error:
            raise RpcError(f"{name}: {error}", INVALID_PARAMS) from None
        with self._chain.request():
            return method(*params)


class _Handler(BaseHTTPRequestHandler):
    server: ChainServer

    def do_POST(self) -> None:
        length = self.headers.get("Content-Length", "")
        if length.isdecimal() and int(length) <= _MAX_REQUEST_BYTES:
            response = self.server.answer(self.rfile.read(int(length)))
        else:
            response = _invalid(f"give a Content-Length of at most {_MAX_REQUEST_BYTES}")
        self._send(json.dumps(response).encode())

    def do_OPTIONS(self) -> None:
        self._send(b"")

    def log_message(self, format: str, *args: Any) -> None:  # noqa: A002
        """Requests are not worth a line each."""

    def _send(self, body: bytes) -> None:
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        # The verifier's web page is opened from disk, so it has no origin to name.
        self.send_header("Access-Control-Allow-Origin", "*")
        self.send_header("Access-Control-Allow-Headers", "Content-Type, Authorization")
        self.end_headers()
        self.wfile.write(body)


def _invalid(why: str) -> dict[str, Any]:
    return _response(None, error=RpcError(f"invalid request: {why}", -32600).json)


def _response(request_id: Any, **outcome: Any) -> dict[str, Any]:
    return {"jsonrpc": "2.0", "id": request_id, **outcome}
