"""Any JSON-RPC node: reading from it, and sending it transactions that are signed locally."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, cast

import requests
from eth_abi.exceptions import DecodingError, EncodingError
from eth_account.signers.local import LocalAccount
from hexbytes import HexBytes
from web3 import HTTPProvider, Web3
from web3.exceptions import (
    BadResponseFormat,
    ContractLogicError,
    TransactionNotFound,
    Web3Exception,
    Web3RPCError,
)
from web3.middleware import ExtraDataToPOAMiddleware, Web3Middleware
from web3.types import RPCEndpoint, RPCResponse, TxParams

from registry_contract.client.reads import Reads, checksummed
from registry_contract.delivery import Delivery, Receipt, most_cost
from registry_contract.errors import (
    InsufficientFunds,
    NodeRefused,
    NodeUnavailable,
    NonceUsed,
    Reverted,
    Underpriced,
)
from registry_contract.refusals import is_passing, is_revert
from registry_contract.urls import check_node_url, node_label, without_secrets

__all__ = ["Call", "Node", "Receipt"]

# These may rightly find nothing.
_SEARCHES = ("eth_getBlockByNumber", "eth_getTransactionByHash", "eth_getTransactionReceipt")
# Nodes have no codes for these refusals, only words.
_KNOWN = re.compile("already ?(known|imported|exists|in mempool)|known transaction")
_AROUND_A_REASON = re.compile("^.*reverted( with reason string ')?[: ]*|'$", re.IGNORECASE)
_NO_FUNDS = re.compile("insufficient ?funds|upfront (gas )?cost", re.IGNORECASE)
_NONCE_USED = re.compile("nonce (is )?too low|oldnonce|nonce has already")
_UNDERPRICED = re.compile(
    "underpriced|fee ?too ?low|less than (the )?block base ?fee|price.*(too low|below)"
    "|replacementnotallowed"
)


@dataclass(frozen=True)
class Call:
    """What a transaction is to do, whoever signs it. No `to` creates a contract."""

    to: str | None
    data: bytes
    value: int = 0


class _ScreenedAnswers(Web3Middleware):
    """Keeps from web3 what it would misread.

    It passes a missing value on as None, and takes most errors that have `data` for reverts, even a
    provider's rate limit.
    """

    def response_processor(self, method: RPCEndpoint, response: RPCResponse) -> RPCResponse:
        if not isinstance(response, dict):
            raise BadResponseFormat("The answer is not an object.")
        if response.get("result") is None and "error" not in response and method not in _SEARCHES:
            raise BadResponseFormat("The answer is empty.")
        if isinstance(error := response.get("error"), dict) and not is_revert(error):
            error.pop("data", None)
        return response


class Node:
    """A connection to one node. `on_failure` is called whenever it gives no usable answer."""

    def __init__(
        self, url: str, *, timeout: float = 60, on_failure: Callable[[], None] = lambda: None
    ) -> None:
        self.url, self._on_failure = check_node_url(url), on_failure
        provider = HTTPProvider(
            url, request_kwargs={"timeout": timeout}, exception_retry_configuration=None
        )
        self.web3 = Web3(provider, middleware=[ExtraDataToPOAMiddleware, _ScreenedAnswers])
        self._reads = Reads(self.web3)

    @cached_property
    def chain_id(self) -> int:
        with self.asking():
            return self.web3.eth.chain_id

    def balance(self, address: str) -> int:
        with self.asking():
            return int(self._reads.balance(checksummed(address), "latest"))

    def nonce(self, address: str) -> int:
        """How many of the account's transactions have been mined."""
        with self.asking():
            return int(self._reads.nonce(checksummed(address), "latest"))

    def newest_block(self) -> tuple[int, int]:
        """The newest block's number and time."""
        return self.block("latest")

    def block(self, which: int | Literal["latest", "finalized"]) -> tuple[int, int]:
        """The block's number and time."""
        with self.asking():
            block = self.web3.eth.get_block(which)
            return block["number"], block["timestamp"]

    def gas_price(self) -> int:
        with self.asking():
            return self.web3.eth.gas_price

    def code(self, address: str) -> bytes:
        with self.asking():
            return bytes(self._reads.code(checksummed(address), "latest"))

    def result_of(self, call: Call, block: int | None) -> bytes:
        """What a view answers as of this block, or of the newest."""
        fields = {"to": call.to, "data": "0x" + call.data.hex()}
        with self.asking():
            return bytes(self._reads.call(fields, "latest" if block is None else hex(block)))

    def prepare(self, sender: str, call: Call) -> dict[str, Any]:
        """The complete unsigned transaction. Raises `Reverted` if the contract would refuse."""
        transaction = _fields(sender, call)
        gas = self.gas_for(sender, call)
        with self.asking():
            nonce = self._reads.nonce(transaction["from"], "pending")
        return {**transaction, "chainId": self.chain_id, "nonce": nonce, "gas": gas, **self.fees()}

    def gas_for(self, sender: str, call: Call) -> int:
        """A gas limit with a margin, since state may change between the estimate and the block."""
        with self._paying(sender, call.value + 1):
            return self.web3.eth.estimate_gas(cast(TxParams, _fields(sender, call))) * 6 // 5

    def fees(self) -> dict[str, int]:
        """EIP-1559 fees where the chain has them, otherwise a gas price."""
        with self.asking():
            base_fee = self.web3.eth.get_block("latest").get("baseFeePerGas")
            if base_fee is None:
                return {"gasPrice": self.web3.eth.gas_price}
            tip = self.web3.eth.max_priority_fee
        return {"maxFeePerGas": 2 * base_fee + tip, "maxPriorityFeePerGas": tip}

    def transact(self, account: LocalAccount, call: Call, *, timeout: float = 300) -> Receipt:
        """Sign `call`, send it and wait until it has been mined."""
        receipt = _Signed(self, account, call).until_mined(timeout)
        if not receipt.succeeded:
            raise Reverted(f"transaction {receipt.transaction_hash} failed")
        return receipt

    def broadcast(self, raw: bytes, sender: str, cost: int = 1) -> None:
        """Offer a signed transaction. One that the node has already is no error.

        `cost` is the most that it can take from the sender's balance, in wei.
        """
        try:
            with self._paying(sender, cost):
                self.web3.eth.send_raw_transaction(raw)
        except NodeRefused as refusal:
            for words, kind in ((_NONCE_USED, NonceUsed), (_UNDERPRICED, Underpriced)):
                if words.search(str(refusal).lower()):
                    raise kind(str(refusal)) from None
            if not _KNOWN.search(str(refusal).lower()) and not self._has(raw):
                raise

    def receipt(self, transaction_hash: str) -> Receipt | None:
        with self.asking():
            try:
                found = self.web3.eth.get_transaction_receipt(HexBytes(transaction_hash))
            except TransactionNotFound:
                return None
            return Receipt(
                transaction_hash=transaction_hash,
                block_number=found["blockNumber"],
                gas_used=found["gasUsed"],
                succeeded=found["status"] == 1,
                contract_address=found.get("contractAddress"),
            )

    def wait(self, transaction_hash: str, *, timeout: float = 300) -> Receipt:
        return _Sent(self, transaction_hash).until_mined(timeout)

    def fund(self, address: str, wei: int) -> None:
        """Top `address` up from a development node's first unlocked account."""
        if self.balance(address) >= wei // 2:
            return
        with self.asking():
            accounts = self.web3.eth.accounts
            if not accounts:
                raise NodeRefused(f"The node at {node_label(self.url)} has no unlocked account.")
            transfer = {"from": accounts[0], "to": checksummed(address), "value": wei}
            sent = self.web3.eth.send_transaction(cast(TxParams, transfer | self.fees()))
        self.wait(sent.to_0x_hex())

    def _has(self, raw: bytes) -> bool:
        with self.asking(), suppress(TransactionNotFound):
            return bool(self.web3.eth.get_transaction(Web3.keccak(raw)))
        return False

    @contextmanager
    def _paying(self, sender: str, cost: int) -> Iterator[None]:
        """Name failures as `asking` does.

        Nodes word a want of funds differently, so the balance decides.
        """
        try:
            with self.asking(sender):
                yield
        except NodeRefused as refusal:
            said = str(refusal).lower()
            if _NONCE_USED.search(said) or _KNOWN.search(said) or self.balance(sender) >= cost:
                raise
            raise InsufficientFunds(sender) from None

    @contextmanager
    def asking(self, payer: str | None = None) -> Iterator[None]:
        """Turn web3's failures into ours. Theirs quote the URL, so they are not chained."""
        try:
            yield
        except ContractLogicError as error:
            reason = _AROUND_A_REASON.sub("", str(error.message))
            raise Reverted(without_secrets(reason, self.url) or "no reason given") from None
        except Web3RPCError as error:
            detail: Any = (error.rpc_response or {}).get("error") or {}
            said = without_secrets(str(detail.get("message", error.message)), self.url)
            if is_passing(detail):
                raise self._failed(f"is busy or behind: {said.rstrip('.')}") from None
            if payer and _NO_FUNDS.search(said):  # A rollup's data fee is not in the cost.
                raise InsufficientFunds(payer) from None
            if payer is None:  # A read has nothing to refuse, so the fault is the node's.
                self._on_failure()
            raise NodeRefused(f"The node at {node_label(self.url)} refused: {said}") from None
        except requests.HTTPError as error:
            status = "an error" if error.response is None else error.response.status_code
            raise self._failed(f"answered with HTTP {status}") from None
        except requests.RequestException:
            raise self._failed("could not be reached") from None
        except (Web3Exception, DecodingError, EncodingError, TypeError, ValueError):
            raise self._failed("gave an answer that makes no sense") from None

    def _failed(self, how: str) -> NodeUnavailable:
        self._on_failure()
        return NodeUnavailable(f"The node at {node_label(self.url)} {how}.")


def _fields(sender: str, call: Call) -> dict[str, Any]:
    fields = {
        "from": checksummed(sender),
        "data": "0x" + call.data.hex(),
        "value": call.value,
    }
    return fields | ({"to": checksummed(call.to)} if call.to else {})


class _Sent(Delivery):
    """A transaction that someone else has sent, so there is only waiting to do."""

    def __init__(self, node: Node, transaction_hash: str) -> None:
        self._node, self._hash = node, transaction_hash

    @property
    def hash(self) -> str:
        return self._hash

    def offer(self) -> bool:
        return True

    def receipt(self) -> Receipt | None:
        return self._node.receipt(self._hash)


class _Signed(_Sent):
    """A call that is signed in memory and sent once, for callers with no database."""

    def __init__(self, node: Node, account: LocalAccount, call: Call) -> None:
        super().__init__(node, "")
        self._account, self._call = account, call
        self._raw: bytes | None = self._sign()

    def offer(self) -> bool:
        if self._raw:
            try:
                self._node.broadcast(self._raw, self._account.address, self._cost)
            except (NonceUsed, Underpriced):  # Another sender with this key came first.
                self._raw = self._sign()
                return False
            self._raw = None
        return True

    def _sign(self) -> bytes:
        unsigned = self._node.prepare(self._account.address, self._call)
        signed = self._account.sign_transaction(unsigned)
        self._hash, self._cost = signed.hash.to_0x_hex(), most_cost(unsigned)
        return bytes(signed.raw_transaction)
