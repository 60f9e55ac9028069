"""Commands that set up the registry, the nodes and keys."""

import signal
import threading
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from issuer_app.chain import keys
from issuer_app.cli.terminal import EXISTING_FILE, NEW_FILE, ask_passphrase, open_site, say
from issuer_app.core.errors import Refusal
from issuer_app.installation import registry_setup

if TYPE_CHECKING:
    from eth_account.signers.local import LocalAccount

rpc_option = click.option("--rpc", metavar="URL", multiple=True, help="An Ethereum node.")
public_rpc_option = click.option(
    "--public-rpc", metavar="URL", multiple=True, help="A node to publish in trust.json."
)


def read_key(path: Path) -> "LocalAccount":
    return keys.read_key_file(path, lambda: ask_passphrase(str(path)))


def hand_over_key(path: Path) -> "LocalAccount":
    """Make a key that exists only in the keystore at `path`."""
    account = keys.new_key()
    keys.write_key_file(account, path, ask_passphrase(str(path), new=True))
    return account


@click.command()
@click.option("--port", type=click.IntRange(1, 65535), help="Default: as last time, or 8545.")
def chain(port: int | None) -> None:
    """Run the development chain alone, with JSON-RPC on 127.0.0.1."""
    site = open_site(create=True)
    if site.settings.rpc:
        raise Refusal("This installation uses an outside node, not the development chain.")
    site.settings.chain_port = port or site.settings.chain_port
    try:
        url = site.chain.serve_development_chain(site.settings.chain_port)
    except OSError as error:
        raise Refusal(
            f"Port {site.settings.chain_port}: {error.strerror}. Choose another with --port."
        ) from None
    site.save_settings()
    say(f"Development chain on {url}. It is for trials only. Stop it with Ctrl-C.")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        threading.Event().wait()


@click.command()
@rpc_option
@public_rpc_option
@click.option("--key", type=EXISTING_FILE, help="The registrar's key. Default: make and keep one.")
def deploy(rpc: tuple[str, ...], public_rpc: tuple[str, ...], key: Path | None) -> None:
    """Deploy a new registry; without --rpc, on the development chain."""
    site = open_site(create=True)
    registry_setup.use_nodes(site.settings, rpc, public_rpc)
    address = registry_setup.deploy(site, read_key(key) if key else None)
    say(
        f"Deployed registry {address} on chain {site.settings.chain_id}.",
        f"Employers trust it with {site.trust_file}.",
    )


@click.command()
@click.option("--rpc", metavar="URL", multiple=True, required=True, help="An Ethereum node.")
@public_rpc_option
@click.option("--registry", metavar="ADDRESS", required=True)
def join(rpc: tuple[str, ...], public_rpc: tuple[str, ...], registry: str) -> None:
    """Set up an installation for a registry that already exists."""
    site = open_site(create=True)
    registry_setup.use_nodes(site.settings, rpc, public_rpc)
    registry_setup.join(site, registry)
    say(f"Using registry {site.settings.registry} on chain {site.settings.chain_id}.")


@click.command()
@click.option("--rpc", metavar="URL", multiple=True, required=True, help="An Ethereum node.")
@public_rpc_option
def nodes(rpc: tuple[str, ...], public_rpc: tuple[str, ...]) -> None:
    """Reach the same registry through other nodes from now on."""
    site = open_site()
    registry_setup.use_nodes(site.settings, rpc, public_rpc or site.settings.public_rpc)
    registry_setup.confirm_nodes(site)
    say("Saved.")


@click.command("new-key")
@click.argument("file", type=NEW_FILE)
def new_key(file: Path) -> None:
    """Make a key in an encrypted keystore FILE, and print its address."""
    say(hand_over_key(file).address)


COMMANDS = [chain, deploy, join, nodes, new_key]
