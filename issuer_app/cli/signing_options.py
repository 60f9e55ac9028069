"""How a command's transactions get signed: with a key here, or by a wallet elsewhere."""

import functools
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from sqlalchemy import select

from issuer_app.chain.transactions import Shortage, Sponsor, transact
from issuer_app.cli.chain import read_key
from issuer_app.cli.terminal import EXISTING_FILE, say
from issuer_app.core.errors import Refusal
from issuer_app.installation.registry_setup import kept_registrar
from issuer_app.installation.site import Site
from issuer_app.schools import signers, treasury
from issuer_app.schools.models import School
from registry_contract.delivery import most_cost

if TYPE_CHECKING:
    from eth_account.signers.local import LocalAccount

    from registry_contract.client import Call, Issuer


@dataclass
class Sender:
    site: Site
    address: str
    key: "LocalAccount | None"
    sponsor: Sponsor | None = None
    _printed: int = 0

    def carry_out(self, calls: Sequence["Call"], done: str, subject: str = "") -> bool:
        """Send the calls or, without a key, print one a line. Returns whether they are done."""
        for call in calls:
            if self.key:
                receipt = transact(
                    self.site.database,
                    self.site.chain,
                    self.key,
                    call,
                    subject=subject,
                    sponsor=self.sponsor,
                )
                say(f"Transaction {receipt.transaction_hash}")
            else:
                self._print_unsigned(call)
        if calls and not self.key:
            say(f"Nothing was sent. Sign and send this from {self.address}.", err=True)
            return False
        say(done, err=not self.key)
        return True

    def _print_unsigned(self, call: "Call") -> None:
        self.site.chain.fund_if_development(self.address)
        transaction = self.site.chain.registry.node.prepare(self.address, call)
        node, cost = self.site.chain.node, most_cost(transaction) * (self._printed + 1)
        if self.sponsor and (balance := node.balance(self.address)) < cost:
            self.sponsor(Shortage(self.address, node.nonce(self.address), balance, cost))
            say(f"The treasury is sending {self.address} the ether for this.", err=True)
        click.echo(json.dumps({**transaction, "nonce": transaction["nonce"] + self._printed}))
        self._printed += 1


@dataclass(frozen=True)
class Signing:
    key_file: Path | None
    unsigned: bool

    def as_registrar(self, site: Site) -> Sender:
        address = site.chain.registry.registrar()
        if self.key_file or self.unsigned:
            return self.sender(site, address, "the registrar")
        kept = Sender(site, address, kept_registrar(site), treasury.sponsor(site, None))
        return _checked(kept, "the registrar")

    def as_owner(self, site: Site, issuer: "Issuer") -> Sender:
        sender = self.sender(site, issuer.owner, f"the owner of {issuer.name}")
        school = site.db.scalar(select(School).filter_by(address=issuer.address))
        if school and signers.addresses(site.db, school):
            sender.sponsor = treasury.sponsor(site, school)
        return sender

    def sender(self, site: Site, address: str, role: str) -> Sender:
        if int(address, 16) == 0:
            raise Refusal(f"Nobody is {role}.")
        if self.unsigned:
            return Sender(site, address, None)
        if self.key_file is None:
            raise click.UsageError(f"Give the key of {role} with --key, or use --unsigned.")
        return _checked(Sender(site, address, read_key(self.key_file)), role)


def signing_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add --key and --unsigned, and pass them on as `signing`."""

    @click.option("--key", type=EXISTING_FILE, help="The keystore that signs.")
    @click.option("--unsigned", is_flag=True, help="Print the transaction for a wallet to sign.")
    @functools.wraps(command)
    def with_signing(key: Path | None, unsigned: bool, **options: Any) -> None:
        if key and unsigned:
            raise click.UsageError("Give either --key or --unsigned.")
        command(signing=Signing(key, unsigned), **options)

    return with_signing


def _checked(sender: Sender, role: str) -> Sender:
    if sender.key and sender.key.address != sender.address:
        raise Refusal(f"The key is {sender.key.address}, but {role} is {sender.address}.")
    return sender
