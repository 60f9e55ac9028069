"""`diploma owner ...`"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from issuer_app.awards import codes, revoking
from issuer_app.awards.revoking import Targets
from issuer_app.chain.keys import checked_address
from issuer_app.cli.diploma_options import targets_named, targets_options, watching
from issuer_app.cli.signing_options import Sender, Signing, signing_options
from issuer_app.cli.terminal import issuer_option, open_site, say, school_option
from issuer_app.governance import undoing
from issuer_app.installation.site import Site
from issuer_app.issuing import foreground, reconciling, stage4_register
from issuer_app.schools import services as schools
from issuer_app.schools import signers
from issuer_app.schools.models import School

if TYPE_CHECKING:
    from registry_contract.client import Call

OWNER = "the owner key"


@click.group()
def owner() -> None:
    """Act with a school's owner key."""


@owner.command("replace-signer")
@issuer_option
@click.option("--signer", metavar="ADDRESS", help="Or `none`. Default: a new key, kept here.")
@signing_options
def replace_signer(school: str, signer: str | None, signing: Signing) -> None:
    """Replace the signer key, which shuts out whoever holds the old one."""
    site = open_site()
    issuer = schools.find_issuer(site.db, site.chain, school)
    sender = signing.as_owner(site, issuer)
    if signer:
        _set_signer(sender, issuer.address, checked_address(signer, or_none=True))
    else:
        renew_signer(sender, schools.get_school(site.db, school))


@owner.command("set-contact")
@issuer_option
@click.argument("contact")
@signing_options
def set_contact(school: str, contact: str, signing: Signing) -> None:
    """Publish the school's contact: an office, never a person, as it is public for good."""
    site = open_site()
    issuer = schools.find_issuer(site.db, site.chain, school)
    call = site.chain.registry.set_contact(issuer.address, schools.public_text(contact))
    signing.as_owner(site, issuer).carry_out([call], "The contact is set.")


@owner.command()
@issuer_option
@click.argument("address")
@signing_options
def propose(school: str, address: str, signing: Signing) -> None:
    """Offer ownership to ADDRESS, or withdraw the offer with `none`."""
    site = open_site()
    issuer = schools.find_issuer(site.db, site.chain, school)
    call = site.chain.registry.propose_owner(issuer.address, checked_address(address, or_none=True))
    done = "Withdrawn." if address == "none" else "Offered. It takes effect with `owner accept`."
    signing.as_owner(site, issuer).carry_out([call], done)


@owner.command()
@issuer_option
@signing_options
def accept(school: str, signing: Signing) -> None:
    """Take over as owner, with the key that was proposed."""
    site = open_site()
    issuer = schools.find_issuer(site.db, site.chain, school)
    sender = signing.sender(site, issuer.pending_owner, "the proposed owner")
    call = site.chain.registry.accept_owner(issuer.address)
    sender.carry_out([call], f"{sender.address} now owns {issuer.name}.")


@owner.command()
@issuer_option
@click.argument("address")
@signing_options
def nominate(school: str, address: str, signing: Signing) -> None:
    """Vote for ADDRESS to succeed a registrar who is gone, or withdraw the vote with `none`."""
    site = open_site()
    issuer = schools.find_issuer(site.db, site.chain, school)
    call = site.chain.registry.nominate(issuer.address, checked_address(address, or_none=True))
    signing.as_owner(site, issuer).carry_out([call], "Recorded. See `diploma registrar show`.")


@owner.command()
@school_option
@signing_options
def issue(slug: str, signing: Signing) -> None:
    """Register the cohorts that wait for confirmation, in place of the signer."""
    site, school, sender = _hosted(slug, signing)
    calls = site.chain.calls(
        "issue", school.address, stage4_register.waiting_entries(site.db, school)
    )
    if sender.carry_out(calls, "Registered."):
        with watching(slug) as watch:
            foreground.finish_all(site, school, watch)


@owner.command()
@targets_options
@school_option
@click.option("--reason", required=True, help="Kept in the school's records, never on chain.")
@signing_options
def revoke(
    targets: list[str], cohorts: list[str], slug: str, reason: str, signing: Signing
) -> None:
    """Revoke diplomas, in place of the signer."""
    site, school, sender = _hosted(slug, signing)
    named = targets_named(site.db, site.chain, school, targets, cohorts)
    reconciling.catch_up(site, school, named.diploma_ids)
    with site.transaction() as db:
        digests = revoking.decide(db, school.id, named, reason, OWNER)
    groups = codes.with_codes(site.db, school.id, digests)
    if sender.carry_out(site.chain.calls("revoke", school.address, groups), "Revoked."):
        await_revocations(site, school)


@owner.command()
@targets_options
@school_option
@signing_options
def reinstate(targets: list[str], cohorts: list[str], slug: str, signing: Signing) -> None:
    """Undo revocations. After --unsigned, run it again to update the records."""
    site, school, sender = _hosted(slug, signing)
    named = targets_named(site.db, site.chain, school, targets, cohorts)
    reconciling.catch_up(site, school, named.diploma_ids)
    undo(sender, school, [], named, "Reinstated.")


def undo(sender: Sender, school: School, forged: list[bytes], wronged: Targets, done: str) -> None:
    """Revoke `forged`, then reinstate `wronged`, on chain and in the records."""

    def send(calls: Sequence["Call"], subject: str) -> bool:
        return sender.carry_out(calls, done, subject)

    if undoing.undo(sender.site, school, send, wronged, OWNER, forged):
        await_revocations(sender.site, school)


def _hosted(slug: str, signing: Signing) -> tuple[Site, School, Sender]:
    site = open_site()
    school = schools.get_school(site.db, slug)
    return site, school, signing.as_owner(site, schools.refresh(site, school))


def await_revocations(site: Site, school: School) -> None:
    with watching(school.slug) as watch:
        foreground.finish_revoking(site, school, watch)


def _set_signer(sender: Sender, issuer: str, signer: str) -> None:
    call = sender.site.chain.registry.set_signer(issuer, signer)
    sender.carry_out([call], f"The signer is now {signer}. The old key can no longer sign.")


def renew_signer(sender: Sender, school: School) -> None:
    with sender.site.transaction():
        address = signers.make(sender.site.db, sender.site.vault, school)
    _set_signer(sender, school.address, address)
    schools.refresh(sender.site, school)
    if not sender.site.settings.development and not sender.sponsor:
        say(f"Send ether for fees to the new signer, {address}.", err=True)


COMMANDS = [owner]
