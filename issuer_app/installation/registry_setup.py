"""Giving an installation its registry: a new one, or one that exists."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from issuer_app.chain import keys, transactions
from issuer_app.core.errors import Refusal
from issuer_app.core.settings import Settings
from issuer_app.installation.site import Site
from registry_contract.urls import check_node_url
from verifier.facts import DEVELOPMENT_CHAINS
from verifier.storage import write_atomically

if TYPE_CHECKING:
    from eth_account.signers.local import LocalAccount


def use_nodes(settings: Settings, rpc: Sequence[str], public_rpc: Sequence[str] = ()) -> None:
    """Point the installation at these nodes, unsaved. With none, at its development chain."""
    try:
        settings.rpc = [check_node_url(url) for url in rpc]
        settings.public_rpc = [check_node_url(url) for url in public_rpc]
    except ValueError as error:
        raise Refusal(str(error)) from None


def deploy(
    site: Site, registrar: "LocalAccount | None" = None, *, development: bool = False
) -> str:
    """Deploy a registry. Without `registrar`, the installation makes and keeps that key."""
    from registry_contract.client import Registry, Stamps

    _refuse_second_registry(site.settings)
    node = site.chain.node
    site.settings.development = development or node.chain_id in DEVELOPMENT_CHAINS
    if registrar is None and not registrar_file(site).exists():
        keystore = keys.lock(keys.new_key(), site.vault)
        write_atomically(registrar_file(site), keystore.encode(), 0o600)
    registrar = registrar or kept_registrar(site)
    stamps = str(
        transactions.transact(
            site.database, site.chain, registrar, Stamps.deployment()
        ).contract_address
    )
    address = str(
        transactions.transact(
            site.database, site.chain, registrar, Registry.deployment(stamps)
        ).contract_address
    )
    site.settings.chain_id, site.settings.registry = node.chain_id, address
    site.save_settings()
    return address


def join(site: Site, address: str, chain_id: int | None = None) -> None:
    """Use a registry that someone else deployed."""
    _refuse_second_registry(site.settings)
    chain_id = chain_id or site.chain.node.chain_id
    site.settings.chain_id, site.settings.registry = chain_id, keys.checked_address(address)
    site.settings.development = chain_id in DEVELOPMENT_CHAINS
    confirm_nodes(site)


def confirm_nodes(site: Site) -> None:
    """Save the settings, provided that every node serves this installation's registry."""
    for url in site.chain.urls:
        site.chain.registry_at(url)
    site.save_settings()


def kept_registrar(site: Site) -> "LocalAccount":
    if not registrar_file(site).exists():
        raise Refusal("This installation does not keep the registrar's key. Give it with --key.")
    return keys.unlock(registrar_file(site).read_text(), site.vault)


def resend_registrars(site: Site) -> None:
    """Offer the registrar's recent transactions again, as nobody waits for their confirmation."""
    if registrar_file(site).exists():
        key = kept_registrar(site)
        if transactions.has_signed_recently(site.db, key.address):
            transactions.TransactionQueue(site.database, site.chain, key).send()


def registrar_file(site: Site) -> Path:
    return site.keys_folder / "registrar.json"


def _refuse_second_registry(settings: Settings) -> None:
    if settings.registry:
        raise Refusal(
            f"This installation already uses registry {settings.registry}. "
            "Another registry needs another --data folder."
        )
