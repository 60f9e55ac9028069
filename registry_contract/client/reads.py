"""The requests that a client makes most often, without web3's detours.

web3 walks through each request's arguments to check them, which takes longer than a near node
takes to answer. Its `eth.call` also fetches any URL that a node's refusal names (EIP-3668).
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from eth_utils.address import to_checksum_address
from web3.method import Method, default_root_munger
from web3.module import Module
from web3.types import RPCEndpoint

checksummed = lru_cache(maxsize=1024)(to_checksum_address)


def _sent_as_given(name: str) -> Method[Callable[..., Any]]:
    return Method(RPCEndpoint(name), [default_root_munger], request_formatters=lambda _: list)


class Reads(Module):
    """Each takes its parameters as JSON-RPC spells them, and answers or fails as web3 does."""

    call = _sent_as_given("eth_call")
    balance = _sent_as_given("eth_getBalance")
    code = _sent_as_given("eth_getCode")
    nonce = _sent_as_given("eth_getTransactionCount")
