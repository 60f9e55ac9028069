"""JSON-RPC to one node. Whatever goes wrong is `Unavailable`, and never names the API key."""

from __future__ import annotations

import base64
import json
import re
import socket
import time
import urllib.request
from http.client import HTTPException
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

from diploma_format.translation import _
from registry_contract.refusals import BUSY_STATUSES, is_passing
from registry_contract.urls import check_node_url, node_label, without_secrets
from verifier.facts import LAST_SECOND, AsOf, Unavailable, moment

DEFAULT_TIMEOUT = 15.0

_MAX_ANSWER_BYTES = 64_000_000
_HTTP_CAUSES = {
    401: "it wants an API key, or does not accept this one",
    402: "its plan's allowance is used up",
    403: "it does not allow this request",
    429: "too many requests",
}


class _Passing(Unavailable):
    """The node is busy or behind."""


class Block(NamedTuple):
    as_of: AsOf
    hash: bytes


class Node:
    def __init__(self, url: str, timeout: float = DEFAULT_TIMEOUT) -> None:
        self._url = check_node_url(url)
        self.label = node_label(url)
        self._timeout = timeout
        self._opener: urllib.request.OpenerDirector | None = None

    def chain_id(self) -> int:
        return self.quantity(self.request("eth_chainId"))

    def block(self, number: int | None = None) -> Block:
        """The newest block, or the one with this number."""
        tag = "latest" if number is None else hex(number)
        block = self.request("eth_getBlockByNumber", tag, False)
        if not isinstance(block, dict):
            raise self.failure(f"does not have block {tag if number is None else number}")
        found = self.quantity(block.get("number"))
        if number not in (None, found):
            raise self.nonsense()
        as_of = AsOf(found, moment(self.seconds(self.quantity(block.get("timestamp")))))
        return Block(as_of, self.data(block.get("hash")))

    def call(self, contract: str, data: bytes, block: int) -> bytes:
        call = {"to": contract, "data": "0x" + data.hex()}
        answer = self.data(self.request("eth_call", call, hex(block)))
        if not answer:
            raise self.failure(f"has no contract code at the registry's address, {contract}")
        return answer

    def request(self, method: str, *params: Any, retries: int = 2) -> Any:
        """Make one request. It is repeated up to `retries` times if the node is busy or behind."""
        body = json.dumps({"jsonrpc": "2.0", "id": 1, "method": method, "params": params}).encode()
        for attempt in range(retries):
            try:
                return self._answer(body)
            except _Passing:
                time.sleep(0.25 * 2**attempt)
        return self._answer(body)

    def quantity(self, value: Any) -> int:
        if not isinstance(value, str) or not re.fullmatch("0x[0-9a-fA-F]{1,64}", value):
            raise self.nonsense()
        return int(value, 16)

    def data(self, value: Any) -> bytes:
        try:
            return bytes.fromhex(value.removeprefix("0x"))
        except (AttributeError, ValueError):
            raise self.nonsense() from None

    def seconds(self, value: int) -> int:
        if value > LAST_SECOND:
            raise self.nonsense()
        return value

    def failure(self, what: str) -> Unavailable:
        return Unavailable(_("The node at {node} {failed}.", node=self.label, failed=what))

    def nonsense(self) -> Unavailable:
        return self.failure(_("gave an answer that makes no sense"))

    def _answer(self, body: bytes) -> Any:
        status, answer = self._post(body)
        if status != 200:
            cause = f": {_HTTP_CAUSES[status]}" if status in _HTTP_CAUSES else ""
            failure = self.failure(f"answered with HTTP {status}{cause}")
            raise _Passing(failure) if status in BUSY_STATUSES else failure
        if not answer.strip():
            raise self.failure(_("gave an empty answer"))
        try:
            response = json.loads(answer)
        except (ValueError, RecursionError):
            what = "a web page (HTML)" if answer.lstrip()[:1] == b"<" else "something unreadable"
            raise self.failure(f"answered with {what}, not JSON-RPC") from None
        if not isinstance(response, dict):
            raise self.nonsense()
        if error := response.get("error"):
            said = error.get("message") if isinstance(error, dict) else error
            failure = self.failure(f"refused: {self._quote(said)}")
            raise _Passing(failure) if is_passing(error) else failure
        return response.get("result")

    def _post(self, body: bytes) -> tuple[int, bytes]:
        parts = urlsplit(self._url)
        headers = {"Content-Type": "application/json", "User-Agent": "diploma-verify"}
        if parts.username is not None:
            login = unquote(f"{parts.username}:{parts.password or ''}")
            headers["Authorization"] = "Basic " + base64.b64encode(login.encode()).decode()
        url = parts._replace(netloc=self.label).geturl()
        request = urllib.request.Request(url, body, headers)  # noqa: S310 - http(s) only.
        self._opener = self._opener or _opener(parts.scheme)
        try:
            with self._opener.open(request, timeout=self._timeout) as response:
                return response.status, response.read(_MAX_ANSWER_BYTES)
        except (OSError, HTTPException, ValueError) as error:
            cause = getattr(error, "reason", None) or error
            if isinstance(cause, socket.timeout):
                raise self.failure(
                    _("did not answer within {seconds} seconds", seconds=format(self._timeout, "g"))
                ) from None
            said = getattr(cause, "strerror", None) or cause
            raise self.failure(
                _("could not be reached: {cause}", cause=self._quote(said))
            ) from None

    def _quote(self, said: object) -> str:
        return without_secrets(str(said), self._url)[:200].rstrip(".")


def _opener(scheme: str) -> urllib.request.OpenerDirector:
    """Honours proxy settings, but follows no redirect: only the chosen node is contacted."""
    opener = urllib.request.OpenerDirector()
    opener.add_handler(urllib.request.ProxyHandler())
    opener.add_handler(urllib.request.HTTPHandler())
    opener.add_handler(urllib.request.UnknownHandler())
    if scheme == "https":
        import ssl  # Loading the certificates is slow, so do it once and only when needed.

        opener.add_handler(urllib.request.HTTPSHandler(context=ssl.create_default_context()))
    return opener
