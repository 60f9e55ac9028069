"""The operator's treasury, which gives schools' keys just the ether that their next work needs.

Nothing is paid twice. A payment is stored before its transaction, and counts as part of its
recipient's balance until the recipient has spent something, whatever a lagging node says.
"""

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from issuer_app.chain import keys, transactions
from issuer_app.chain.models import Transaction
from issuer_app.chain.transactions import Shortage, Sponsor, TransactionQueue
from issuer_app.core import leases
from issuer_app.core.database import insert_if_absent, now
from issuer_app.core.errors import Refusal
from issuer_app.core.settings import Settings
from issuer_app.core.vault import Vault
from issuer_app.installation.site import Site
from issuer_app.schools import locking
from issuer_app.schools.models import Payment, School, TreasuryKey
from registry_contract.errors import ChainError, InsufficientFunds

if TYPE_CHECKING:
    from eth_account.signers.local import LocalAccount

GWEI = 10**9
MAX_BUDGET_ETHER = 1000

_MARGIN = 2  # Fees move while the ether is on its way. What is left over pays for later work.
_LOST_AFTER = timedelta(hours=1)


class CannotPay(ChainError):
    """The treasury is empty, or a school has used its budget."""


class Spending(NamedTuple):
    school: School | None
    payments: int
    gwei: int


def create(db: Session, vault: Vault) -> None:
    """Make the treasury's key, unless there is one."""
    key = keys.new_key()
    insert_if_absent(db, TreasuryKey, id=1, address=key.address, keystore=keys.lock(key, vault))


def address(db: Session) -> str | None:
    return db.scalar(select(TreasuryKey.address))


def key(db: Session, vault: Vault) -> "LocalAccount":
    return keys.unlock(db.get_one(TreasuryKey, 1).keystore, vault)


def budget_gwei(settings: Settings, school: School) -> int:
    return round(settings.budget_ether * GWEI) if school.budget_gwei is None else school.budget_gwei


def set_budget(db: Session, school: School, ether: float | None) -> None:
    if ether is not None and ether != 0 and not 1 / GWEI <= ether <= MAX_BUDGET_ETHER:
        raise Refusal(f"A budget is 0, or from 0.000000001 to {MAX_BUDGET_ETHER:,} ether.")
    school.budget_gwei = None if ether is None else round(ether * GWEI)
    leases.wake_held_up(db)


def pays_for(site: Site, school: School) -> bool:
    return address(site.db) is not None and budget_gwei(site.settings, school) > 0


def sponsor(site: Site, school: School | None) -> Sponsor | None:
    """What pays for this school's keys, or with None for the registrar's. None if nothing does."""
    pays = pays_for(site, school) if school else address(site.db)
    return partial(_top_up, site, school) if pays else None


def queue_of(site: Site, school: School, signer: "LocalAccount") -> TransactionQueue:
    return TransactionQueue(
        site.database, site.chain, signer, school.fee_cap_gwei, sponsor(site, school)
    )


def statement(db: Session, month: datetime) -> list[Spending]:
    """What was paid for each school in the calendar month of this time, in UTC."""
    start = month.replace(day=1, hour=0, minute=0, second=0, microsecond=0)
    end = (start + timedelta(days=32)).replace(day=1)
    sums = select(Payment.school_id, func.count(), func.sum(Payment.gwei))
    rows = db.execute(sums.where(Payment.at >= start, Payment.at < end).group_by(Payment.school_id))
    found = [
        Spending(db.get(School, one or 0), number, int(gwei)) for one, number, gwei in rows.all()
    ]
    return sorted(found, key=lambda one: one.school.slug if one.school else "")


def left_gwei(site: Site, school: School) -> int:
    """What is left of the school's budget this month."""
    spent = sum(one.gwei for one in statement(site.db, now()) if one.school is school)
    return max(budget_gwei(site.settings, school) - spent, 0)


def exhaustion(school: School) -> str:
    """Why work waits once the budget is used."""
    return f"What is left of this month's budget for {school.name} does not cover the fee."


def emptiness(treasury: str) -> str:
    """Why work waits once the treasury cannot pay."""
    return f"The treasury is empty. Send ether to {treasury}."


def _top_up(site: Site, school: School | None, shortage: Shortage) -> None:
    paying = str(address(site.db))
    # Half is left for the fee of sending it, and for payments that are on their way.
    available = site.chain.node.balance(paying) // GWEI // 2
    with site.transaction() as db:
        if school:
            locking.lock(db, school.id)
        earlier = select(Payment).filter_by(recipient=shortage.address, nonce=shortage.nonce)
        payments = list(db.scalars(earlier.order_by(Payment.step)))
        has = max([shortage.balance // GWEI, *(one.level_gwei for one in payments)])
        if (needed := -(-shortage.needed // GWEI)) > has:
            gwei = _MARGIN * needed - has
            if school and has + (gwei := min(gwei, left_gwei(site, school))) < needed:
                raise CannotPay(exhaustion(school))
            if gwei > available:  # Nothing is decided, or the statement would show it as paid.
                raise CannotPay(emptiness(paying))
            insert_if_absent(
                db,
                Payment,
                school_id=school and school.id,
                recipient=shortage.address,
                nonce=shortage.nonce,
                step=payments[-1].step + 1 if payments else 0,
                gwei=gwei,
                level_gwei=has + gwei,
            )
        awaited = db.scalars(earlier.where(Payment.level_gwei > shortage.balance // GWEI)).all()
    _send(site, awaited)


def _send(site: Site, payments: Sequence[Payment]) -> None:
    from registry_contract.client import Call

    paying = key(site.db, site.vault)
    try:
        # Made first: whatever another process adds from here on, it finds among the unmined.
        queue = TransactionQueue(site.database, site.chain, paying)
        for payment in payments:
            sent = site.db.scalar(select(Transaction).filter_by(subject=payment.id))
            if sent is None:
                queue.add(
                    Call(payment.recipient, payment.id.encode(), payment.gwei * GWEI), payment.id
                )
            elif _is_lost(site, sent):
                with site.transaction() as db:
                    db.delete(payment)
        queue.send()
    except InsufficientFunds:
        raise CannotPay(emptiness(paying.address)) from None


def _is_lost(site: Site, sent: Transaction) -> bool:
    """Whether it failed, or a copy of this installation used its nonce."""
    if (
        now() - sent.versions[-1].signed_at < _LOST_AFTER
        or site.chain.node.nonce(sent.sender) <= sent.nonce
    ):
        return False
    receipt = transactions.receipt_of(site.chain, sent)
    return receipt is None or not receipt.succeeded
