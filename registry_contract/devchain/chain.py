"""The development chain's rules: one transaction a block, mined at once."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import cast

from eth.abc import BlockHeaderAPI, ComputationAPI, SignedTransactionAPI
from eth.chains.base import MiningChain
from eth.db.atomic import AtomicDB
from eth.db.schema import SchemaV1
from eth.typing import AccountDetails
from eth.vm.forks.prague import PragueVM
from eth.vm.spoof import SpoofTransaction
from eth_keys.datatypes import PrivateKey
from eth_typing import Address, BlockNumber

from registry_contract.devchain.store import SqliteStore

CHAIN_ID = 1337
MAX_TRANSACTION_GAS = 2**24  # EIP-7825
_BLOCK_GAS = 30_000_000
_IDLE_SECONDS = 600
_LAST_SECOND = 2**37  # In the year 6325: dates still have four digits.
_CLOCK_KEY = b"devchain:clock-offset"


class _VM(PragueVM):
    @classmethod
    def validate_header(cls, header: BlockHeaderAPI, parent_header: BlockHeaderAPI) -> None:
        # Blocks may share a second. Otherwise a burst of them would run ahead of the clock.
        super().validate_header(header, parent_header.copy(timestamp=parent_header.timestamp - 1))


class _Chain(MiningChain):
    chain_id = CHAIN_ID
    vm_configuration = ((BlockNumber(0), _VM),)


class DevChain:
    """A chain in one SQLite file, or in memory. Several processes may open the same file."""

    def __init__(self, path: Path | None = None) -> None:
        keys = [PrivateKey(number.to_bytes(32)) for number in range(1, 11)]
        self.keys = {Address(key.public_key.to_canonical_address()): key for key in keys}
        self._store = SqliteStore(path)
        self._db = AtomicDB(self._store)
        with self._store.transaction():
            if SchemaV1.make_canonical_head_hash_lookup_key() not in self._store:
                funded = AccountDetails(balance=10**27, nonce=0, code=b"", storage={})
                _Chain.from_genesis(
                    self._db,
                    {"difficulty": 0, "gas_limit": _BLOCK_GAS, "nonce": bytes(8)},
                    dict.fromkeys(self.keys, funded),
                )
            self.evm = _Chain(self._db)

    @contextmanager
    def request(self) -> Iterator[None]:
        """Hold the chain for one request, which is saved whole or not at all.

        Every other method is called inside this.
        """
        with self._store.transaction():
            # Afresh, because another process may have mined or a request been rolled back.
            self.evm = _Chain(self._db)
            if self._now() - self.head.timestamp > _IDLE_SECONDS:
                self.mine()  # A verifier distrusts a node whose newest block is old.
            yield

    def close(self) -> None:
        self._store.close()

    @property
    def head(self) -> BlockHeaderAPI:
        return self.evm.get_canonical_head()

    def header_after(self, parent: BlockHeaderAPI) -> BlockHeaderAPI:
        return self.evm.create_header_from_parent(
            parent, gas_limit=_BLOCK_GAS, timestamp=max(self._now(), parent.timestamp)
        )

    def mine(self, transactions: Sequence[SignedTransactionAPI] = ()) -> None:
        self.evm.header = self.header_after(self.head)
        self.evm.mine_all(transactions)

    def advance_clock(self, seconds: int) -> None:
        if self._now() + seconds > _LAST_SECOND:
            raise ValueError("the clock cannot go that far")
        self._store[_CLOCK_KEY] = str(self._clock_offset() + seconds).encode()

    def simulate(
        self, at: BlockHeaderAPI, sender: Address, to: Address, data: bytes, value: int
    ) -> ComputationAPI:
        """Run a call on the state after block `at`, free of charge, and keep nothing."""
        vm = self.evm.get_vm(self.header_after(at).copy(base_fee_per_gas=0))
        unsigned = vm.create_unsigned_transaction(
            nonce=vm.state.get_nonce(sender),
            gas_price=0,
            gas=MAX_TRANSACTION_GAS,
            to=to,
            value=value,
            data=data,
        )
        spoofed = SpoofTransaction(unsigned, from_=sender)
        return vm.state.apply_transaction(cast(SignedTransactionAPI, spoofed))

    def _clock_offset(self) -> int:
        return int(self._store.get(_CLOCK_KEY, b"0"))

    def _now(self) -> int:
        return int(time.time()) + self._clock_offset()
