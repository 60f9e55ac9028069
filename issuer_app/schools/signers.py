"""The signer keys that this installation holds for a school.

The registry says which of them counts. A key is stored before it goes on chain and kept after it
is replaced, so neither a key nor its ether is ever lost.
"""

from typing import TYPE_CHECKING

from sqlalchemy import select
from sqlalchemy.orm import Session

from issuer_app.chain import fees, keys, transactions
from issuer_app.core.errors import Refusal
from issuer_app.core.vault import Vault
from issuer_app.installation.site import Site
from issuer_app.schools import treasury
from issuer_app.schools.models import School, SignerKey

if TYPE_CHECKING:
    from eth_account.signers.local import LocalAccount

    from registry_contract.client import Issuer

_SWEEP_GAS = 100_000  # A transfer takes 21,000; a rollup adds a data fee.


def keep(db: Session, vault: Vault, school: School, key: "LocalAccount") -> None:
    keystore = keys.lock(key, vault)
    db.merge(SignerKey(school_id=school.id, address=key.address, keystore=keystore))


def make(db: Session, vault: Vault, school: School) -> str:
    """Store a new key, and return its address."""
    key = keys.new_key()
    keep(db, vault, school, key)
    return key.address


def addresses(db: Session, school: School) -> list[str]:
    return list(db.scalars(select(SignerKey.address).filter_by(school_id=school.id)))


def all_keys(db: Session, vault: Vault, school: School) -> list["LocalAccount"]:
    stored = db.scalars(select(SignerKey.keystore).filter_by(school_id=school.id))
    return [keys.unlock(keystore, vault) for keystore in stored]


def current(db: Session, vault: Vault, school: School, issuer: "Issuer") -> "LocalAccount":
    held = {str(key.address): key for key in all_keys(db, vault, school)}
    if not held:
        raise Refusal(f"{school.name} keeps its own signer key, so it signs elsewhere.")
    if issuer.signer not in held:
        raise Refusal(f"{school.name} has replaced its signer key, so it can no longer sign here.")
    return held[issuer.signer]


def last_known(db: Session, vault: Vault, school: School) -> "LocalAccount":
    """A key for when no node can be asked, or when any key with ether will do."""
    held = sorted(all_keys(db, vault, school), key=lambda key: key.address != school.signer)
    if not held:
        raise Refusal(f"{school.name} keeps its own signer key, so it signs elsewhere.")
    return held[0]


def sweep(site: Site, key: "LocalAccount", to: str) -> int:
    """Move a key's ether, less a margin for the fee. Returns the wei moved."""
    from registry_contract.client import Call

    node = site.chain.node
    wei = max(node.balance(key.address) - _SWEEP_GAS * fees.ceiling(node.fees()), 0)
    if wei:
        transactions.transact(site.database, site.chain, key, Call(to, b"", wei))
    return wei


def resend_recent(site: Site, school: School) -> None:
    """Offer the signer's recent transactions again, in case a reorganisation dropped any.

    The reconciler cannot see a lost timestamp, since those are not in the registry's history.
    """
    for key in all_keys(site.db, site.vault, school):
        if key.address == school.signer and transactions.has_signed_recently(site.db, key.address):
            treasury.queue_of(site, school, key).send()
