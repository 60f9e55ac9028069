"""`diploma school ...`"""

from pathlib import Path

import click

from issuer_app.chain import verifier_files
from issuer_app.chain.keys import checked_address
from issuer_app.cli import standards
from issuer_app.cli.chain import hand_over_key, read_key
from issuer_app.cli.signing_options import Signing, signing_options
from issuer_app.cli.terminal import COMMAND_LINE, EXISTING_FILE, NEW_FILE, open_site, say
from issuer_app.core import addresses
from issuer_app.core.errors import Refusal
from issuer_app.designs import links
from issuer_app.governance import seconding
from issuer_app.letters import senders
from issuer_app.mail.models import Kind
from issuer_app.mail.queue import post
from issuer_app.schools import funds, services, signers, treasury


@click.group()
def school() -> None:
    """Admit, list and set up schools."""


@school.command()
@click.argument("slug")
@click.option("--name", required=True, help="As employers are to see it.")
@click.option("--website", default="")
@click.option("--contact", default="", help="An office, never a person: it is public for good.")
@click.option("--owner", metavar="ADDRESS", help="The school's own owner address.")
@click.option("--owner-key-out", type=NEW_FILE, help="Or make an owner key, in this file alone.")
@click.option("--signer", metavar="ADDRESS", help="For a school that hosts its own installation.")
@signing_options
def admit(
    slug: str,
    name: str,
    website: str,
    contact: str,
    owner: str | None,
    owner_key_out: Path | None,
    signer: str | None,
    signing: Signing,
) -> None:
    """Admit a school to the registry, as the registrar."""
    if bool(owner) == bool(owner_key_out):
        raise click.UsageError("Give either --owner or --owner-key-out.")
    site = open_site()
    profile = services.checked_profile(name, website, contact)
    signer = signer and checked_address(signer)
    registrar = signing.as_registrar(site)
    if owner_key_out:
        if owner_key_out.resolve().is_relative_to(site.folder.resolve()):
            raise Refusal("The owner key must not be kept in the data folder.")
        services.check_slug(site.db, slug)
        owner = hand_over_key(owner_key_out).address
        say(
            f"The owner key {owner} is in {owner_key_out} and nowhere else.",
            "Hand it to the school, to keep offline, and delete your copy.",
            err=True,
        )
    address = checked_address(str(owner))
    call = services.admission(site, slug, profile, address, signer)
    registrar.carry_out([call], f"Admitted {profile.name} as issuer {address}.")
    if not signer:
        say(f"Before it can issue, it accepts: diploma agreement --school {slug}", err=True)
    if not signer and not site.settings.development and not treasury.address(site.db):
        held, *_ = signers.addresses(site.db, services.get_school(site.db, slug))
        say(f"Send ether for fees to its signer, {held}.", err=True)


@school.command()
@click.argument("slug")
@click.option("--issuer", metavar="ADDRESS", required=True, help="Its permanent address.")
@click.option("--signer-key", type=EXISTING_FILE, required=True)
def adopt(slug: str, issuer: str, signer_key: Path) -> None:
    """Host a school that is already in the registry."""
    site, address, signer = open_site(), checked_address(issuer), read_key(signer_key)
    with site.transaction():
        adopted = services.adopt(site, slug, address, signer)
    say(f"{adopted.name} is now school {slug} here.")


@school.command()
@click.argument("slug")
@click.argument("gwei", type=click.FloatRange(0.001, 100_000))
def cap(slug: str, gwei: float) -> None:
    """Set the most that the school pays for a unit of gas."""
    site = open_site()
    with site.transaction():
        services.get_school(site.db, slug).fee_cap_gwei = gwei


@school.command()
@click.argument("slug")
@click.argument("ether", type=click.FloatRange(0, 1000), required=False)
def budget(slug: str, ether: float | None) -> None:
    """Set what the treasury may pay for the school in a month: 0 for nothing.

    Without ETHER, the portal's `budget_ether` counts again.
    """
    site = open_site()
    with site.transaction() as db:
        hosted = services.get_school(db, slug)
        treasury.set_budget(db, hosted, ether)
    monthly = funds.in_ether(treasury.budget_gwei(site.settings, hosted) * treasury.GWEI)
    say(
        f"The treasury pays up to {monthly} ether a month."
        if treasury.pays_for(site, hosted)
        else "It pays for itself."
    )


@school.command("second-person")
@click.argument("slug")
@click.argument("state", type=click.Choice(["on", "off"]))
def second_person(slug: str, state: str) -> None:
    """Switch the school's second-person rule, as when it has only one approver left."""
    with open_site().transaction() as db:
        seconding.set_rule(db, services.get_school(db, slug), COMMAND_LINE, on=state == "on")
    say("Saved.")


@school.command()
@click.argument("slug")
def sweep(slug: str) -> None:
    """Move the ether of the school's replaced signer keys to its present signer."""
    site = open_site()
    hosted = services.get_school(site.db, slug)
    signer = services.refresh(site, hosted).signer
    if int(signer, 16) == 0:
        raise Refusal(f"{hosted.name} has no signer to receive the ether.")
    former = [key for key in signers.all_keys(site.db, site.vault, hosted) if key.address != signer]
    moved = sum(signers.sweep(site, key, signer) for key in former)
    say(f"Moved {moved / 10**18:.5f} ether to {signer}.")


@school.command()
@click.option("--out", type=NEW_FILE, required=True, help="The ZIP file to write.")
def website(out: Path) -> None:
    """Write the two static files with which a school's own website checks diplomas."""
    chain = open_site().chain
    out.write_bytes(verifier_files.website_zip(chain))
    if not chain.public_trust().rpc:
        say(verifier_files.NO_NODE, err=True)
    say(f"Wrote {out}. Its README.txt has the three steps.")


@school.command("check-page")
@click.argument("slug")
@click.argument("url")
def check_page(slug: str, url: str) -> None:
    """Make the school's future codes lead to its own verify.html, or with "" to the portal."""
    site = open_site()
    with site.transaction() as db:
        links.lead_to(db, hosted := services.get_school(db, slug), url, COMMAND_LINE)
    say(f"New codes lead to {links.check_page(site.settings, hosted) or 'no page'}.")


@school.command()
@click.argument("slug")
@click.option("--message", help="The school's own words in the mail that brings a diploma.")
@click.option("--reply-to", metavar="ADDRESS", help="Where graduates' replies go.")
@click.option("--language", metavar="CODE", help="Such as de, for students who have chosen none.")
@click.option("--test", metavar="ADDRESS", help="Send a sample to this address.")
def mail(
    slug: str, message: str | None, reply_to: str | None, language: str | None, test: str | None
) -> None:
    """Show or set what the school's mail to graduates says."""
    with open_site().transaction() as db:
        hosted = services.get_school(db, slug)
        message = hosted.mail_message if message is None else message
        reply_to = hosted.reply_to or "" if reply_to is None else reply_to
        senders.configure(db, hosted, message, reply_to, COMMAND_LINE)
        if language:
            senders.set_language(db, hosted, language, COMMAND_LINE)
        if test:
            post(db, Kind.TEST, addresses.checked_address(test), hosted.id)
    say(f"Replies go to {hosted.reply_to or 'the portal'}.", *hosted.mail_message.splitlines())
    if test:
        say("The sample is queued. The workers send it.", err=True)


@school.command("list")
def list_schools() -> None:
    """List the registry's schools, with the slugs of those known here."""
    site = open_site()
    slugs = {one.address: one.slug for one in services.all_schools(site.db)}
    for issuer in site.chain.registry.issuers():
        balance = site.chain.registry.node.balance(issuer.signer) / 10**18
        say(
            f"{slugs.get(issuer.address, '-')}: {issuer.name}{' (suspended)' * issuer.suspended}",
            f"  issuer {issuer.address}",
            f"  owner  {issuer.owner}",
            f"  signer {issuer.signer}, holding {balance:.5f} ether",
        )


for command in standards.OF_A_SCHOOL:
    school.add_command(command)

COMMANDS = [school]
