"""`diploma staff ...` and `diploma operator ...`"""

import click

from issuer_app.accounts import services
from issuer_app.accounts.models import Role
from issuer_app.cli.terminal import COMMAND_LINE, open_site, say, school_option
from issuer_app.governance import staffing
from issuer_app.schools.services import get_school


@click.group()
def staff() -> None:
    """Give and take a school's access to the portal."""


@staff.command()
@click.argument("email")
@school_option
@click.option("--role", type=click.Choice(["approver", "preparer"]), default="approver")
def add(email: str, slug: str, role: str) -> None:
    """Make an account, or reset one, and print its password."""
    site = open_site()
    with site.transaction():
        password = staffing.grant_access(
            site.db, get_school(site.db, slug), email, Role(role), COMMAND_LINE
        )
    say(f"Password for {email}: {password}")


@staff.command()
@click.argument("email")
@school_option
def remove(email: str, slug: str) -> None:
    """Delete an account, which ends its sessions, invitations and API tokens."""
    site = open_site()
    with site.transaction():
        notes = staffing.remove(site.db, get_school(site.db, slug), email, COMMAND_LINE)
    say(f"Removed {email}.", *notes)


@click.group()
def operator() -> None:
    """Give and take access to the operator's pages."""


@operator.command("add")
@click.argument("email")
def add_operator(email: str) -> None:
    """Make an account, or reset one, and print its password."""
    site = open_site()
    with site.transaction():
        password = services.grant_access(site.db, None, email, Role.OPERATOR)
    say(f"Password for {email}: {password}")


@operator.command("remove")
@click.argument("email")
def remove_operator(email: str) -> None:
    """Delete an account, which ends its sessions."""
    site = open_site()
    with site.transaction():
        services.remove(site.db, None, email)
    say(f"Removed {email}.")


COMMANDS = [staff, operator]
