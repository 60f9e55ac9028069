"""`diploma treasury ...`"""

import json
from datetime import UTC, datetime

import click

from issuer_app.chain.keys import checked_address
from issuer_app.cli.terminal import json_option, open_site, say
from issuer_app.core.database import now
from issuer_app.core.errors import Refusal
from issuer_app.installation.site import Site
from issuer_app.schools import funds, signers, treasury
from issuer_app.schools.funds import in_ether
from verifier.wording import count


@click.group("treasury")
def treasury_group() -> None:
    """Pay schools' fees from one key, so that they need no ether."""


@treasury_group.command()
def create() -> None:
    """Make the treasury's key, and print the address to send ether to."""
    site = open_site()
    with site.transaction() as db:
        treasury.create(db, site.vault)
    say(str(treasury.address(site.db)))
    say(f"Send ether there. Each school may use {site.settings.budget_ether:g} a month.", err=True)


@treasury_group.command()
def show() -> None:
    """Show its address and balance."""
    held = _funds(open_site())
    enough = count(held.transactions, "cohort")
    say(f"{held.address} holds {in_ether(held.wei)} ether, for about {enough}.")


@treasury_group.command()
@click.option("--month", type=click.DateTime(["%Y-%m"]), help="Such as 2027-07. Default: this one.")
@json_option
def statement(month: datetime | None, as_json: bool) -> None:
    """List what it paid for each school in a month."""
    month = month.replace(tzinfo=UTC) if month else now()
    paid = treasury.statement(open_site().db, month)
    if as_json:
        rows = [
            {"school": one.school and one.school.slug, "payments": one.payments, "gwei": one.gwei}
            for one in paid
        ]
        click.echo(json.dumps({"month": f"{month:%Y-%m}", "schools": rows}))
        return
    for school, payments, gwei in paid:
        who = f"{school.slug}: {school.name}" if school else "The registrar's key"
        say(f"{in_ether(gwei * treasury.GWEI):>12} ether in {count(payments, 'payment')}  {who}")
    say(f"{in_ether(sum(one.gwei for one in paid) * treasury.GWEI):>12} ether in {month:%Y-%m}")


@treasury_group.command()
@click.argument("address")
@click.option("--yes", is_flag=True, help="Do not ask.")
def withdraw(address: str, yes: bool) -> None:
    """Move its ether to ADDRESS, all but a margin for the fee."""
    site, to = open_site(), checked_address(address)
    held = _funds(site)
    if to == held.address or int(to, 16) == 0:
        raise Refusal("Give an address of your own, outside the portal.")
    if not yes:
        click.confirm(f"Move {in_ether(held.wei)} ether to {to}, for good?", abort=True, err=True)
    moved = signers.sweep(site, treasury.key(site.db, site.vault), to)
    say(f"Moved {in_ether(moved)} ether to {to}.")


def _funds(site: Site) -> funds.Funds:
    if (held := funds.of_treasury(site)) is None:
        raise Refusal("There is no treasury. Make one with `diploma treasury create`.")
    return held


COMMANDS = [treasury_group]
