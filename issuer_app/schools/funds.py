"""The ether with which a school's signer, or the treasury, pays fees."""

from decimal import Decimal
from typing import NamedTuple

from issuer_app.installation.site import Site
from issuer_app.schools import services, treasury
from issuer_app.schools.models import School
from issuer_app.schools.registering import estimated_wei

LOW_TRANSACTIONS = 20


class Funds(NamedTuple):
    address: str
    wei: int
    transactions: int
    """How many cohorts or revocations that pays for, at today's fees."""
    low: bool
    sponsored: bool = False
    """The treasury pays, so `transactions` also counts what is left of this month's budget."""


def of(site: Site, school: School) -> Funds:
    signer = services.find_issuer(site.db, site.chain, school.address).signer
    sponsored = treasury.pays_for(site, school)
    budget = treasury.left_gwei(site, school) * treasury.GWEI if sponsored else 0
    return _funds(site, signer, budget)._replace(sponsored=sponsored)


def of_treasury(site: Site) -> Funds | None:
    address = treasury.address(site.db)
    return _funds(site, address) if address else None


def _funds(site: Site, address: str, promised: int = 0) -> Funds:
    wei = site.chain.node.balance(address)
    transactions = (wei + promised) // max(estimated_wei(site.chain, 2), 1)
    low = transactions < LOW_TRANSACTIONS and not site.settings.development
    return Funds(address, wei, transactions, low)


def in_ether(wei: int) -> str:
    """Write an amount in ether, exact to the gwei so that a statement adds up."""
    return f"{Decimal(wei).scaleb(-18):.9f}".rstrip("0").rstrip(".")
