"""The ether with which a school's signer pays its fees."""

from typing import NamedTuple

from issuer_app.installation.site import Site
from issuer_app.schools import services
from issuer_app.schools.models import School
from issuer_app.schools.registering import estimated_wei

LOW_TRANSACTIONS = 20


class Funds(NamedTuple):
    address: str
    wei: int
    transactions: int
    """How many cohorts or revocations that pays for, at today's fees."""
    low: bool


def of(site: Site, school: School) -> Funds:
    signer = services.find_issuer(site.db, site.chain, school.address).signer
    wei = site.chain.node.balance(signer)
    transactions = wei // max(estimated_wei(site.chain, 1), 1)
    low = transactions < LOW_TRANSACTIONS and not site.settings.development
    return Funds(signer, wei, transactions, low)


def in_ether(wei: int) -> str:
    return f"{wei / 10**18:.9f}".rstrip("0").rstrip(".") if wei < 10**15 else f"{wei / 10**18:.4f}"
