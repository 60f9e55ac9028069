"""Commands that look after an installation."""

import os
from pathlib import Path

import click

from issuer_app.cli.chain import rpc_option
from issuer_app.cli.diploma_options import warn_of_missing
from issuer_app.cli.terminal import (
    EXISTING_FILE,
    NEW_FILE,
    ask_passphrase,
    data_folder,
    open_site,
    say,
)
from issuer_app.core.errors import Refusal
from issuer_app.core.settings import ADJUSTABLE
from issuer_app.core.streams import new_private_file
from issuer_app.core.vault import KEY_VARIABLE
from issuer_app.exports import envelope
from issuer_app.installation.site import SETTINGS_FILE, Site
from issuer_app.letters.outbox import outbox
from issuer_app.operations import backups, doctor, key_rotation
from issuer_app.schools import alerts
from issuer_app.schools.services import all_schools

_SECRET = ("database_url", "redis_url", "smtp_url", "smtp_oauth_url", "metrics_token")


@click.command()
@click.argument("name", type=click.Choice(list(ADJUSTABLE)), metavar="[NAME]", required=False)
@click.argument("value", required=False)
def configure(name: str | None, value: str | None) -> None:
    """Show the settings, or set one. An empty VALUE restores the default."""
    folder = data_folder()
    if value is not None:
        Site.create(folder)
    # Without opening the database, whose address may be what needs mending.
    settings = Site.settings_in(folder)
    if name and value is not None:
        if name == "database_url" and settings.registry and value and not settings.database_url:
            raise Refusal(
                "That would leave the diplomas behind. Move them with backup and restore."
            )
        settings.adjust(name, value)
        settings.save(folder / SETTINGS_FILE)
        say("Saved. Restart the portal and its workers.")
        return
    for one in [name] if name else ADJUSTABLE:
        shown = getattr(settings, one)
        say(f"{one:22} {'' if shown is None else '(set)' if one in _SECRET else shown}")


@click.command("outbox")
@click.option("--to", metavar="EMAIL", help="Only mail to this address.")
def print_outbox(to: str | None) -> None:
    """Print the newest mail that is not sent yet, with working links."""
    site = open_site()
    with site.transaction():
        letters = outbox(site, 20, to and to.lower())
    for letter in letters:
        say(f"To: {letter.to}", f"Subject: {letter.subject}", "", *letter.text.splitlines(), "---")


@click.command("doctor")
@click.option("--quick", is_flag=True, help="Do not open every diploma or read the chain's logs.")
def run_doctor(quick: bool) -> None:
    """Check the installation, and its diplomas against the chain. Exits with 1 on a fault."""
    from issuer_app.worker.queue import Queue

    site, levels = open_site(), set()
    for subject, note in doctor.examine(
        site, lambda: Queue(site).huey.pending_count(), quick=quick
    ):
        say(f"{note.level:8} {subject}: {note.text}")
        levels.add(note.level)
    click.get_current_context().exit(int(doctor.Level.FAULT in levels))


@click.command()
@click.option("--out", type=NEW_FILE, required=True, help="The file to write.")
def backup(out: Path) -> None:
    """Write the whole installation, keys included, as one encrypted file."""
    site = open_site()
    with new_private_file(out) as target:
        backups.back_up(site, ask_passphrase(str(out), new=True), target)
    say(f"Wrote {out}.")


@click.command()
@click.argument("file", type=EXISTING_FILE)
@click.option("--database", metavar="URL", default="", help="An empty PostgreSQL database.")
@rpc_option
def restore(file: Path, database: str, rpc: tuple[str, ...]) -> None:
    """Make an installation in a new --data folder from a backup."""
    with envelope.opened(backups.FORMAT, file, ask_passphrase(str(file))) as contents:
        backups.restore(contents, data_folder(), database, rpc)
    site = open_site()
    for school in all_schools(site.db):
        say(*(f"{school.slug}: {alert.text}" for alert in alerts.of(site.db, school.id)), err=True)
        warn_of_missing(site.db, school)
    if site.settings.rpc:
        say("Any erasure that the chain shows after the backup has been repeated.", err=True)
    else:
        say("The development chain is part of the backup, so it has gone back too.", err=True)
        say("Any later erasure is lost with it, and must be repeated.", err=True)
    say("Restored. Run `diploma doctor` to see what happened on chain after the backup.")


@click.command("rotate-key")
@click.option(
    "--key-out", type=NEW_FILE, help=f"Where the new key goes, if {KEY_VARIABLE} is in use."
)
def rotate_key(key_out: Path | None) -> None:
    """Replace the master key, and encrypt everything again. If it is cut off, run it again."""
    site = open_site()
    if site.settings.rotating:
        say("Finishing the change that was begun earlier.")
    elif bool(key_out) != (KEY_VARIABLE in os.environ):
        raise click.UsageError(f"Give --key-out if, and only if, the key is in {KEY_VARIABLE}.")
    else:
        key_rotation.begin(site, key_out)
        if key_out:
            say(f"From now on, set {KEY_VARIABLE} to the key in {key_out}.")
    say(*key_rotation.finish(site), err=True)
    say(
        "The master key is replaced. Take a new backup, and start the portal again.",
        "Any other machine needs the new key and settings.json first.",
    )


COMMANDS = [configure, print_outbox, run_doctor, backup, restore, rotate_key]
