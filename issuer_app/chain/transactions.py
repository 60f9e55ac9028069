"""Sending transactions so that no crash, second process or faulty node loses or doubles one.

Each is stored, signed, before any node sees it. Whatever the chain's nonce has not passed is sent
again, which also covers a dropped transaction and a reorganisation.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import timedelta
from functools import partial
from hashlib import sha256
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple

from sqlalchemy import bindparam, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from issuer_app.chain import fees
from issuer_app.chain.connection import Chain
from issuer_app.chain.models import Transaction, Version
from issuer_app.core.database import Database, now
from registry_contract.delivery import Delivery, Receipt
from registry_contract.errors import (
    ChainError,
    InsufficientFunds,
    NodeRefused,
    NodeUnavailable,
    NonceUsed,
    Reverted,
    StillPending,
    Underpriced,
)

if TYPE_CHECKING:
    from eth_account.signers.local import LocalAccount

    from registry_contract.client import Call

MAX_OPEN = 16  # What nodes keep pending for one account.

_REFUSALS_BORNE = 5  # In a row, before a person who waits is told.
_WATCHED_FOR = timedelta(hours=2)  # Well past finality.

_FROM_NONCE = (
    select(Transaction)
    .filter_by(chain_id=bindparam("chain_id"), sender=bindparam("sender"))
    .where(Transaction.nonce >= bindparam("nonce"))
    .order_by(Transaction.nonce)
    .execution_options(populate_existing=True)
)


class FeesAboveCap(ChainError):
    def __init__(self, cap: int) -> None:
        super().__init__(
            f"The chain's fees are above the cap of {cap / 10**9:g} gwei. The transaction waits "
            "until they fall or the cap is raised."
        )


class Shortage(NamedTuple):
    address: str
    nonce: int
    balance: int
    needed: int
    """The balance that its waiting transactions ask for, in wei."""


Sponsor = Callable[[Shortage], None]
"""Sees to it that ether comes, or raises. It is called again and again until then."""


class TransactionQueue:
    """One key's transactions that were not mined when this object was made."""

    def __init__(
        self,
        database: Database,
        chain: Chain,
        key: "LocalAccount",
        cap_gwei: float | None = None,
        sponsor: Sponsor | None = None,
    ) -> None:
        self._database, self._key, self._node, self._sponsor = database, key, chain.node, sponsor
        self._cap = int((cap_gwei or chain.settings.fee_cap_gwei) * 10**9)
        self._patience = timedelta(seconds=chain.settings.replace_after_seconds)
        chain.fund_if_development(key.address)
        self._mined = self._node.nonce(key.address)

    def add(self, call: "Call", subject: str = "") -> Transaction:
        """Store `call`, unless it is on its way already. Raises `Reverted` if it would fail."""
        call_hash = sha256(f"{call.to} {call.value} ".encode() + call.data).digest()
        while True:
            unmined = self._unmined()
            for transaction in unmined:
                if transaction.call_hash == call_hash and not transaction.spent:
                    return transaction
            unsigned = self._node.prepare(self._key.address, call)
            market = {name: unsigned.pop(name) for name in [*unsigned] if name in fees.NAMES}
            taken = {transaction.nonce for transaction in unmined}
            # Not the node's pending count: a rival's transaction must clash here, to be noticed.
            unsigned["nonce"] = next(nonce for nonce in count(self._mined) if nonce not in taken)
            transaction = Transaction(
                chain_id=self._node.chain_id,
                sender=self._key.address,
                nonce=unsigned["nonce"],
                subject=subject,
                call_hash=call_hash,
                unsigned=unsigned,
            )
            if self._sign(transaction, fees.capped(market, self._cap)):
                return transaction

    def send(self) -> bool:
        """Offer the node all that is not mined, at a higher fee where it is stuck.

        Returns False if it waits for its sponsor's ether.
        """
        self._fill_gaps()
        # A spent nonce comes back into play only if a reorganisation undoes its use.
        unmined = [one for one in self._unmined() if not one.spent or one.nonce == self._mined]
        # Some nodes keep a transaction that cannot be paid for, and say nothing.
        balance, due = self._node.balance(self._key.address) if unmined else 0, 0
        for transaction in unmined[:MAX_OPEN]:
            waited = now() - transaction.versions[-1].signed_at
            stuck = not transaction.spent and waited >= self._patience
            too_dear = stuck and not self._replace(transaction, balance - due)
            due += transaction.cost
            try:
                if due > balance and not transaction.spent:
                    raise InsufficientFunds(self._key.address)
                self._offer(transaction)
            except InsufficientFunds:
                # If the balance seemed enough, a rollup's data fee comes on top.
                self._ask_for(
                    max(
                        sum(one.cost for one in unmined[:MAX_OPEN]), 2 * balance * (due <= balance)
                    ),
                    balance,
                )
                return False
            if too_dear:
                raise FeesAboveCap(self._cap)
        return True

    def _ask_for(self, needed: int, balance: int) -> None:
        if self._node.nonce(self._key.address) > self._mined:
            return  # One was mined meanwhile, and has been paid for from this balance.
        if self._sponsor is None:
            raise InsufficientFunds(self._key.address) from None
        self._sponsor(Shortage(self._key.address, self._mined, balance, needed))

    def _fill_gaps(self) -> None:
        """Use up free nonces below a stored transaction, which could never be mined otherwise.

        They arise when a reorganisation drops what another installation sent with this key.
        """
        from registry_contract.client import Call

        unmined = self._unmined()
        for number in range(unmined[-1].nonce + 1 - self._mined - len(unmined) if unmined else 0):
            self.add(Call(self._key.address, f"{self._mined} {number}".encode()))

    def _offer(self, transaction: Transaction) -> None:
        try:
            self._node.broadcast(transaction.versions[-1].raw, self._key.address, transaction.cost)
        except NonceUsed:
            with self._database.transaction():
                transaction.spent = True
        except Underpriced as refusal:
            if self._node.gas_price() > self._cap:
                raise FeesAboveCap(self._cap) from None
            raise NodeRefused(f"{refusal} It will be offered again at a higher fee.") from None
        except NodeRefused:
            if not self._raise_gas_limit(transaction):
                raise
            self._offer(transaction)

    def _raise_gas_limit(self, transaction: Transaction) -> bool:
        """Sign it again if it needs more gas by now, as on Arbitrum when data gets dearer."""
        from registry_contract.client import Call

        unsigned: dict[str, Any] = transaction.unsigned
        call = Call(unsigned.get("to"), bytes.fromhex(unsigned["data"][2:]), unsigned["value"])
        with suppress(Reverted):
            if (gas := self._node.gas_for(self._key.address, call)) > unsigned["gas"]:
                transaction.unsigned, old = {**unsigned, "gas": gas}, transaction.versions[-1].fees
                return self._sign(transaction, fees.outbid(old, old, self._cap) or old)
        return False

    def _replace(self, transaction: Transaction, balance: int) -> bool:
        """Raise the fee if the market has. False if the cap stands in the way."""
        if transaction.cost > balance:
            return True  # It waits for ether, and outbidding itself would only ask for more.
        old, market = transaction.versions[-1].fees, self._node.fees()
        if all(market.get(name, 0) * 2 <= wei for name, wei in old.items()):
            return True  # It offers twice the market already: the fee is not what holds it up.
        higher = fees.outbid(old, market, self._cap)
        if higher:
            self._sign(transaction, higher)
        return higher is not None

    def _sign(self, transaction: Transaction, offer: fees.Fees) -> bool:
        """Store a new version. False if another process took its place first."""
        fields: dict[str, Any] = {**transaction.unsigned, **offer}
        signed = self._key.sign_transaction(fields)
        version = Version(
            number=len(transaction.versions),
            fees=dict(offer),
            hash=signed.hash.to_0x_hex(),
            raw=bytes(signed.raw_transaction),
        )
        try:
            with self._database.transaction() as db:
                transaction.versions.append(version)
                db.add(transaction)
        except IntegrityError:
            return False
        return True

    def _unmined(self) -> Sequence[Transaction]:
        db, chain_id = self._database.session, self._node.chain_id
        return _from_nonce(db, chain_id, self._key.address, self._mined)


def _from_nonce(db: Session, chain_id: int, sender: str, nonce: int) -> Sequence[Transaction]:
    """The sender's stored transactions with this nonce or a later one, in order."""
    return db.scalars(_FROM_NONCE, {"chain_id": chain_id, "sender": sender, "nonce": nonce}).all()


class _Stored(Delivery):
    """A call that goes through the key's queue, and so survives a crash."""

    def __init__(
        self,
        database: Database,
        chain: Chain,
        queue: Callable[[], TransactionQueue],
        call: "Call",
        subject: str,
    ) -> None:
        self._database, self._chain, self._queue = database, chain, queue
        self._call, self._subject = call, subject
        self._transaction = queue().add(call, subject)
        self._refusals, self.offered = 0, False

    @property
    def hash(self) -> str:
        return self._transaction.versions[-1].hash

    def offer(self) -> bool:
        try:
            self.offered |= self._queue().send()
            self._refusals = 0
            if self._lost_its_nonce():
                self._transaction = self._queue().add(self._call, self._subject)
                return False
        except NodeUnavailable:
            self.offered = True  # It may have arrived all the same.
        except NodeRefused:
            self._refusals += 1
            if self._refusals == _REFUSALS_BORNE:
                raise
        return True

    def receipt(self) -> Receipt | None:
        return receipt_of(self._chain, self._transaction)

    def forget(self) -> None:
        """Drop it, or it would go out with the key's next transaction, unasked."""
        with self._database.transaction() as db:
            db.delete(self._transaction)

    def _lost_its_nonce(self) -> bool:
        transaction = self._transaction
        passed = (
            transaction.spent and self._chain.node.nonce(transaction.sender) > transaction.nonce
        )
        return passed and self.receipt() is None


def transact(
    database: Database,
    chain: Chain,
    key: "LocalAccount",
    call: "Call",
    timeout: float = 300,
    subject: str = "",
    sponsor: Sponsor | None = None,
) -> Receipt:
    """Send a call that a person waits for, and return once it is mined."""
    queue = partial(TransactionQueue, database, chain, key, sponsor=sponsor)
    stored = _Stored(database, chain, queue, call, subject)
    try:
        receipt = stored.until_mined(timeout)
    except ChainError as error:
        if stored.offered:
            raise
        stored.forget()
        if isinstance(error, StillPending):
            raise ChainError("The ether for its fee has not arrived yet. Try again soon.") from None
        raise
    if not receipt.succeeded:
        raise Reverted(f"transaction {receipt.transaction_hash} failed")
    return receipt


def landed(db: Session, chain: Chain, subjects: Iterable[str]) -> list[str]:
    """The hashes of the transactions that did these subjects' work."""
    hashes = []
    query = select(Transaction).where(Transaction.subject.in_(subjects)).order_by(Transaction.id)
    for transaction in db.scalars(query).all():
        try:
            receipt = receipt_of(chain, transaction)
            hashes += [receipt.transaction_hash] if receipt else []
        except ChainError:  # The work is confirmed, so this must not make it look failed.
            hashes.append(transaction.versions[-1].hash)
    return hashes


def receipt_of(chain: Chain, transaction: Transaction) -> Receipt | None:
    receipts = (chain.node.receipt(version.hash) for version in transaction.versions[::-1])
    return next(filter(None, receipts), None)


def offer_again(db: Session, chain: Chain, subject: str) -> bool:
    """Offer the node what a reorganisation dropped of the keys that worked on this subject.

    It needs no key, as the transactions are stored signed. Returns whether any was taken.
    """
    node, taken = chain.node, False
    for sender in set(db.scalars(select(Transaction.sender).filter_by(subject=subject))):
        transactions = _from_nonce(db, node.chain_id, sender, node.nonce(sender))
        if any(one.subject == subject for one in transactions):
            chain.fund_if_development(sender)
            with suppress(NodeRefused, InsufficientFunds):
                for transaction in transactions:
                    node.broadcast(transaction.versions[-1].raw, sender)
                    taken = taken or transaction.subject == subject
    return taken


def has_signed_recently(db: Session, address: str) -> bool:
    """Whether a reorganisation could still drop one of the key's transactions."""
    own = select(Version.hash).join(Transaction).where(Transaction.sender == address)
    return db.scalar(own.where(Version.signed_at > now() - _WATCHED_FOR).limit(1)) is not None
