"""`diploma registrar ...`. Admitting is `diploma school admit`."""

import click

from issuer_app.chain.keys import checked_address
from issuer_app.cli.signing_options import Signing, signing_options
from issuer_app.cli.terminal import issuer_option, open_site, say
from issuer_app.schools import services as schools
from verifier.facts import moment
from verifier.wording import minute


@click.group()
def registrar() -> None:
    """Act with the registrar's key, or become the registrar."""


@registrar.command()
def show() -> None:
    """Show who the registrar is, and who may succeed it."""
    from registry_contract.client import NOBODY

    registry = open_site().chain.registry
    say(f"Registrar: {registry.registrar()}")
    if (offered := registry.pending_registrar()) != NOBODY:
        say(f"Offered to: {offered}")
    voters: dict[str, list[str]] = {}
    for issuer in registry.issuers():
        voters.setdefault(registry.nominee(issuer.address), []).append(issuer.name)
    voters.pop(NOBODY, None)
    for candidate, names in voters.items():
        candidacy = registry.candidacy(candidate)
        say(f"Candidate {candidate}: {candidacy.votes} of {candidacy.quorum} votes needed")
        say(*(f"  {name}" for name in names))
        if candidacy.takeover_time:
            say(f"  May take over from {minute(moment(candidacy.takeover_time))}.")


@registrar.command()
@issuer_option
@click.option("--name", help="Diplomas under earlier names stay valid.")
@click.option("--website")
@signing_options
def rename(school: str, name: str | None, website: str | None, signing: Signing) -> None:
    """Change a school's name or website."""
    if name is None and website is None:
        raise click.UsageError("Give --name, --website or both.")
    site = open_site()
    call = schools.renaming(
        site.chain, schools.find_issuer(site.db, site.chain, school), name, website
    )
    signing.as_registrar(site).carry_out([call], "Renamed.")


@registrar.command()
@issuer_option
@click.option("--lift", is_flag=True, help="Let it issue again.")
@signing_options
def suspend(school: str, lift: bool, signing: Signing) -> None:
    """Stop a school's new issuing. Its earlier diplomas stay valid."""
    site = open_site()
    issuer = schools.find_issuer(site.db, site.chain, school)
    call = site.chain.registry.set_suspended(issuer.address, not lift)
    done = f"{issuer.name} {'may issue again' if lift else 'is suspended'}."
    signing.as_registrar(site).carry_out([call], done)


@registrar.command()
@click.argument("address")
@signing_options
def propose(address: str, signing: Signing) -> None:
    """Offer the role to ADDRESS, or withdraw the offer with `none`."""
    site = open_site()
    call = site.chain.registry.propose_registrar(checked_address(address, or_none=True))
    done = "Withdrawn." if address == "none" else "Offered. It takes effect with `accept`."
    signing.as_registrar(site).carry_out([call], done)


@registrar.command()
@signing_options
def accept(signing: Signing) -> None:
    """Take the role, with the key that was proposed."""
    site = open_site()
    registry = site.chain.registry
    sender = signing.sender(site, registry.pending_registrar(), "the proposed registrar")
    sender.carry_out([registry.accept_registrar()], f"{sender.address} is now the registrar.")


@registrar.command("object")
@signing_options
def object_to_succession(signing: Signing) -> None:
    """Void every vote for a successor."""
    site = open_site()
    call = site.chain.registry.object_to_succession()
    signing.as_registrar(site).carry_out([call], "Every nomination is void.")


@registrar.command("take-over")
@click.argument("address")
@signing_options
def take_over(address: str, signing: Signing) -> None:
    """Take the role as ADDRESS, 90 days after the schools elected it."""
    site = open_site()
    sender = signing.sender(site, checked_address(address), "the candidate")
    sender.carry_out([site.chain.registry.take_over()], f"{sender.address} is now the registrar.")


COMMANDS = [registrar]
