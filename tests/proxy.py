"""A node that misbehaves on cue: a loopback proxy in front of a real one."""

import json
import threading
import urllib.request
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from tests import direct_lines

HANG_UP = object()


def _no_fault(request, forward):
    return forward(request)


class Proxy(ThreadingHTTPServer):
    """`fault(request, forward)` gives a JSON answer, a (status, body) pair, or HANG_UP."""

    def __init__(self, upstream, fault):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.upstream = upstream
        self.fault = fault or _no_fault
        self.requests, self.headers = [], []
        self.url = f"http://127.0.0.1:{self.server_port}"

    def pass_on(self, body):
        """Answer on a direct line, while there is no fault to show over HTTP."""
        if self.fault is not _no_fault:
            return None
        self.requests.append(json.loads(body))
        return direct_lines.ask(self.upstream, body)

    def forward(self, request):
        if answer := direct_lines.ask(self.upstream, json.dumps(request).encode()):
            return json.loads(answer)
        headers = {"Content-Type": "application/json"}
        posted = urllib.request.Request(self.upstream, json.dumps(request).encode(), headers)
        with urllib.request.urlopen(posted) as response:
            return json.load(response)

    def handle_error(self, request, client_address):
        """Clients that gave up waiting are expected."""


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.requests.append(request)
        self.server.headers.append(self.headers)
        answer = self.server.fault(request, self.server.forward)
        if answer is not HANG_UP:
            self._send(*(answer if isinstance(answer, tuple) else (200, json.dumps(answer))))

    def do_OPTIONS(self):
        self._send(200, "")

    def _send(self, status, body, headers=()):
        self.send_response(status)
        for name, value in dict(headers).items():
            self.send_header(name, value)
        self.send_header("Content-Length", str(len(body.encode())))
        self.send_header("Access-Control-Allow-Origin", "*")
        self.send_header("Access-Control-Allow-Headers", "Content-Type, Authorization")
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


@contextmanager
def proxy(upstream, fault=None):
    with Proxy(upstream, fault) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def result(request, value):
    return {"jsonrpc": "2.0", "id": request["id"], "result": value}


def error(request, message, code=-32000):
    return {"jsonrpc": "2.0", "id": request["id"], "error": {"code": code, "message": message}}


def on(method, answer):
    """A fault for one method alone."""
    return lambda request, forward: (
        answer(request) if request["method"] == method else forward(request)
    )


def stuck_at(block):
    """A node that has not seen anything after `block`."""

    def fault(request, forward):
        if request["method"] == "eth_getBlockByNumber" and request["params"][0] == "latest":
            request = {**request, "params": [hex(block), False]}
        return forward(request)

    return fault
