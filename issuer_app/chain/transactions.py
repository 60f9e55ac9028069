"""Sending transactions so that no crash, second process or faulty node loses or doubles one.

Each is stored, signed, before any node sees it. Whatever the chain's nonce has not passed is sent
again, which also covers a dropped transaction and a reorganisation.
"""

import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import timedelta
from hashlib import sha256
from itertools import count
from typing import TYPE_CHECKING, Any

from sqlalchemy import select
from sqlalchemy.exc import IntegrityError

from issuer_app.chain import fees
from issuer_app.chain.models import Transaction, Version
from issuer_app.core.database import now
from issuer_app.core.streams import pauses
from issuer_app.installation.site import Site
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

    from registry_contract.client import Call, Receipt

MAX_OPEN = 16  # What nodes keep pending for one account.


class FeesAboveCap(ChainError):
    def __init__(self, cap: int) -> None:
        super().__init__(
            f"The chain's fees are above the cap of {cap / 10**9:g} gwei. The transaction waits "
            "until they fall or the cap is raised."
        )


class TransactionQueue:
    """One key's transactions, as of the moment that this is made."""

    def __init__(self, site: Site, key: "LocalAccount", cap_gwei: float | None = None) -> None:
        self._site, self._key, self._node = site, key, site.chain.node
        self._cap = int((cap_gwei or site.settings.fee_cap_gwei) * 10**9)
        site.chain.fund_if_development(key.address)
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

    def send(self) -> None:
        """Offer the node all that is not mined, at a higher fee where it is stuck."""
        # A spent nonce comes back into play only if a reorganisation undoes its use.
        unmined = [one for one in self._unmined() if not one.spent or one.nonce == self._mined]
        for transaction in unmined[:MAX_OPEN]:
            patience = timedelta(seconds=self._site.settings.replace_after_seconds)
            stuck = not transaction.spent and now() - transaction.versions[-1].signed_at >= patience
            too_dear = stuck and not self._replace(transaction)
            self._offer(transaction)
            if too_dear:
                raise FeesAboveCap(self._cap)

    def _offer(self, transaction: Transaction) -> None:
        try:
            self._node.broadcast(transaction.versions[-1].raw, self._key.address)
        except NonceUsed:
            transaction.spent = True
            self._site.db.commit()
        except Underpriced as refusal:
            if self._node.gas_price() > self._cap:
                raise FeesAboveCap(self._cap) from None
            raise NodeRefused(f"{refusal} It will be offered again at a higher fee.") from None

    def _replace(self, transaction: Transaction) -> bool:
        """Raise the fee if the market has. False if the cap stands in the way."""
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
        transaction.versions.append(version)
        self._site.db.add(transaction)
        try:
            self._site.db.commit()
        except IntegrityError:
            self._site.db.rollback()
            return False
        return True

    def _unmined(self) -> Sequence[Transaction]:
        own = select(Transaction).filter_by(chain_id=self._node.chain_id, sender=self._key.address)
        query = own.where(Transaction.nonce >= self._mined).order_by(Transaction.nonce)
        return self._site.db.scalars(query.execution_options(populate_existing=True)).all()


def transact(site: Site, key: "LocalAccount", call: "Call", timeout: float = 300) -> "Receipt":
    """Send a call that a person waits for, and return once it is mined."""
    deadline = time.monotonic() + timeout
    transaction = TransactionQueue(site, key).add(call)
    for pause in pauses():
        try:
            with suppress(NodeUnavailable, NodeRefused):
                TransactionQueue(site, key).send()
                if receipt := _receipt(site, transaction):
                    break
                if transaction.spent and site.chain.node.nonce(key.address) > transaction.nonce:
                    transaction = TransactionQueue(site, key).add(
                        call
                    )  # Something else took the nonce.
        except InsufficientFunds:
            site.db.delete(transaction)  # Or it would go out with the next, unasked.
            site.db.commit()
            raise
        if time.monotonic() > deadline:
            raise StillPending(transaction.versions[-1].hash)
        time.sleep(pause)
    if receipt is None or not receipt.succeeded:
        raise Reverted(f"transaction {transaction.versions[-1].hash} failed")
    return receipt


def landed(site: Site, subjects: Iterable[str]) -> list[str]:
    """The hashes of the transactions that did these subjects' work."""
    hashes = []
    query = select(Transaction).where(Transaction.subject.in_(subjects)).order_by(Transaction.id)
    for transaction in site.db.scalars(query).all():
        try:
            receipt = _receipt(site, transaction)
            hashes += [receipt.transaction_hash] if receipt else []
        except ChainError:  # The work is confirmed, so this must not make it look failed.
            hashes.append(transaction.versions[-1].hash)
    return hashes


def _receipt(site: Site, transaction: Transaction) -> "Receipt | None":
    receipts = (site.chain.node.receipt(version.hash) for version in transaction.versions[::-1])
    return next(filter(None, receipts), None)
