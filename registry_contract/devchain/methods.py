"""The JSON-RPC methods of the development chain, each under its name on the wire."""

# ruff: noqa: N802

import re
from typing import Any

from eth.abc import BlockAPI, BlockHeaderAPI, ComputationAPI, StateAPI
from eth.exceptions import HeaderNotFound, TransactionNotFound
from eth_abi.abi import decode
from eth_typing import Address, BlockNumber, Hash32

from registry_contract.devchain import encoding
from registry_contract.devchain.chain import CHAIN_ID, MAX_TRANSACTION_GAS, DevChain
from registry_contract.devchain.encoding import Json

INVALID_PARAMS = -32602
_TIP = 10**9
_ERROR_SELECTOR = bytes.fromhex("08c379a0")  # Error(string)


class RpcError(Exception):
    def __init__(self, message: str, code: int = -32000, data: str | None = None) -> None:
        super().__init__(message)
        self.json = {"code": code, "message": message, **({"data": data} if data else {})}


class Methods:
    def __init__(self, chain: DevChain) -> None:
        self._chain = chain

    def web3_clientVersion(self) -> str:
        return "diploma-chain/py-evm"

    def net_version(self) -> str:
        return str(CHAIN_ID)

    def eth_chainId(self) -> str:
        return hex(CHAIN_ID)

    def eth_syncing(self) -> bool:
        return False

    def eth_accounts(self) -> list[str]:
        return [encoding.data(address) for address in self._chain.keys]

    def eth_blockNumber(self) -> str:
        return hex(self._chain.head.block_number)

    def eth_gasPrice(self) -> str:
        return hex(self._next_base_fee() + _TIP)

    def eth_maxPriorityFeePerGas(self) -> str:
        return hex(_TIP)

    def eth_feeHistory(
        self, count: str | int, newest: str, percentiles: list[float] | None = None
    ) -> Json:
        last = self._header(newest)
        first = max(0, last.block_number + 1 - min(_number(count), 1024))
        headers = [self._header(hex(number)) for number in range(first, last.block_number + 1)]
        following = self._chain.header_after(last)
        return {
            "oldestBlock": hex(first),
            "baseFeePerGas": [hex(one.base_fee_per_gas or 0) for one in [*headers, following]],
            "gasUsedRatio": [header.gas_used / header.gas_limit for header in headers],
            "reward": [[hex(_TIP)] * len(percentiles or []) for _ in headers],
        }

    def eth_getBalance(self, address: str, block: str = "latest") -> str:
        return hex(self._state(block).get_balance(_address(address)))

    def eth_getCode(self, address: str, block: str = "latest") -> str:
        return encoding.data(self._state(block).get_code(_address(address)))

    def eth_getStorageAt(self, address: str, slot: str, block: str = "latest") -> str:
        value = self._state(block).get_storage(_address(address), _number(slot))
        return encoding.data(value.to_bytes(32))

    def eth_getTransactionCount(self, address: str, block: str = "latest") -> str:
        return hex(self._state(block).get_nonce(_address(address)))

    def eth_getBlockByNumber(self, block: str, full: bool = False) -> Json | None:
        try:
            return self.eth_getBlockByHash(encoding.data(self._header(block).hash), full)
        except HeaderNotFound:
            return None

    def eth_getBlockByHash(self, block_hash: str, full: bool = False) -> Json | None:
        try:
            block = self._chain.evm.get_block_by_hash(_hash(block_hash))
        except HeaderNotFound:
            return None
        return encoding.block_json(block, full=full)

    def eth_getTransactionByHash(self, transaction_hash: str) -> Json | None:
        block = self._block_holding(_hash(transaction_hash))
        return None if block is None else encoding.transaction_json(block)

    def eth_getTransactionReceipt(self, transaction_hash: str) -> Json | None:
        block = self._block_holding(_hash(transaction_hash))
        if block is None:
            return None
        return encoding.receipt_json(block, block.get_receipts(self._chain.evm.chaindb))

    def eth_getLogs(self, query: Json) -> list[Json]:
        evm, query = self._chain.evm, _object(query)
        if "blockHash" in query:
            first = last = evm.get_block_header_by_hash(_hash(query["blockHash"])).block_number
        else:
            first = self._height(query.get("fromBlock", "latest"))
            last = min(self._height(query.get("toBlock", "latest")), self._chain.head.block_number)
        blocks = (evm.get_canonical_block_by_number(BlockNumber(n)) for n in range(first, last + 1))
        return [
            log
            for block in blocks
            for log in encoding.logs_json(block, block.get_receipts(evm.chaindb))
            if _matches(log["address"], query.get("address"))
            and len(log["topics"]) >= len(query.get("topics") or [])
            and all(map(_matches, log["topics"], query.get("topics") or []))
        ]

    def eth_call(self, call: Json, block: str = "latest") -> str:
        return encoding.data(self._simulate(call, block).output)

    def eth_estimateGas(self, call: Json, block: str = "latest") -> str:
        # One run and a margin for EIP-150 and EIP-2200; a search would cost py-evm a dozen.
        spent = MAX_TRANSACTION_GAS - self._simulate(call, block).get_gas_remaining()
        calldata_floor = 21_000 + 40 * len(_input(call))  # EIP-7623
        return hex(max(spent * 64 // 63 + 2_300, calldata_floor))

    def eth_sendRawTransaction(self, raw: str) -> str:
        transaction = self._chain.evm.get_vm().get_transaction_builder().decode(_bytes(raw))
        state = self._state("latest")
        expected_nonce = state.get_nonce(transaction.sender)
        cost = transaction.gas * transaction.max_fee_per_gas + transaction.value
        if transaction.chain_id not in (None, CHAIN_ID):
            raise RpcError("invalid chain id")
        if transaction.nonce != expected_nonce:
            raise RpcError(f"nonce too {'low' if transaction.nonce < expected_nonce else 'high'}")
        if transaction.gas > MAX_TRANSACTION_GAS:
            raise RpcError("transaction gas limit too high")
        if cost > state.get_balance(transaction.sender):
            raise RpcError("insufficient funds for gas * price + value")
        self._chain.mine([transaction])
        return encoding.data(transaction.hash)

    def eth_sendTransaction(self, call: Json) -> str:
        key = self._chain.keys.get(_address(_object(call).get("from")))
        if key is None:
            raise RpcError("unknown account")
        unsigned = self._chain.evm.create_unsigned_transaction(
            nonce=_number(call.get("nonce") or self.eth_getTransactionCount(call["from"])),
            gas_price=_number(self.eth_gasPrice()),
            gas=_number(call.get("gas") or self.eth_estimateGas(call)),
            to=_recipient(call),
            value=_number(call.get("value", 0)),
            data=_input(call),
        )
        signed = unsigned.as_signed_transaction(key, chain_id=CHAIN_ID)
        return self.eth_sendRawTransaction(encoding.data(signed.encode()))

    def evm_mine(self) -> str:
        self._chain.mine()
        return "0x0"

    def evm_increaseTime(self, seconds: str | int) -> int:
        self._chain.advance_clock(_number(seconds))
        return _number(seconds)

    def _simulate(self, call: Json, block: str) -> ComputationAPI:
        computation = self._chain.simulate(
            self._header(block),
            _address(_object(call).get("from") or "0x" + "00" * 20),
            _recipient(call),
            _input(call),
            _number(call.get("value") or 0),
        )
        if computation.is_error:
            output = computation.output
            reason = decode(["string"], output[4:]) if output[:4] == _ERROR_SELECTOR else ()
            raise RpcError(": ".join(["execution reverted", *reason]), 3, encoding.data(output))
        return computation

    def _height(self, block: str) -> BlockNumber:
        if block in ("latest", "pending", "safe", "finalized"):
            return self._chain.head.block_number
        return BlockNumber(0 if block == "earliest" else _number(block))

    def _header(self, block: str) -> BlockHeaderAPI:
        return self._chain.evm.get_canonical_block_header_by_number(self._height(block))

    def _state(self, block: str) -> StateAPI:
        return self._chain.evm.get_vm(self._header(block)).state

    def _next_base_fee(self) -> int:
        return self._chain.header_after(self._chain.head).base_fee_per_gas or 0

    def _block_holding(self, transaction_hash: Hash32) -> BlockAPI | None:
        try:
            number, _ = self._chain.evm.chaindb.get_transaction_index(transaction_hash)
        except TransactionNotFound:
            return None
        return self._chain.evm.get_canonical_block_by_number(number)


def _matches(value: str, wanted: str | list[str] | None) -> bool:
    options = [wanted] if isinstance(wanted, str) else wanted
    return not options or value in map(str.lower, options)


def _object(value: Any) -> Json:
    """The JSON object's members, without those that are null."""
    if not isinstance(value, dict):
        raise RpcError("expected an object", INVALID_PARAMS)
    return {key: member for key, member in value.items() if member is not None}


def _digits(value: Any, count: str, expected: str) -> str:
    if not isinstance(value, str) or not re.fullmatch(f"0x[0-9a-fA-F]{count}", value):
        raise RpcError(f"expected {expected} in hexadecimal, with 0x", INVALID_PARAMS)
    return value[2:]


def _number(value: Any) -> int:
    return int(_digits(hex(value) if type(value) is int else value, "{1,64}", "a quantity"), 16)


def _bytes(value: Any) -> bytes:
    digits = _digits(value, "*", "bytes")
    if len(digits) % 2:
        raise RpcError("expected an even number of digits", INVALID_PARAMS)
    return bytes.fromhex(digits)


def _address(value: Any) -> Address:
    return Address(bytes.fromhex(_digits(value, "{40}", "an address")))


def _hash(value: Any) -> Hash32:
    return Hash32(bytes.fromhex(_digits(value, "{64}", "a hash")))


def _recipient(call: Json) -> Address:
    """Empty for the creation of a contract."""
    return Address(b"") if call.get("to") in (None, "", "0x") else _address(call["to"])


def _input(call: Json) -> bytes:
    return _bytes(call.get("input") or call.get("data") or "0x")
