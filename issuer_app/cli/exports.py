"""Commands that take a school from one installation to another."""

from pathlib import Path

import click

from issuer_app.cli.chain import rpc_option
from issuer_app.cli.diploma_options import warn, warn_of_missing
from issuer_app.cli.terminal import (
    COMMAND_LINE,
    EXISTING_FILE,
    FOLDER,
    NEW_FILE,
    ask_passphrase,
    open_site,
    say,
    school_option,
)
from issuer_app.core.streams import new_private_file
from issuer_app.exports import envelope, exporting, importing
from issuer_app.issuing import foreground
from issuer_app.schools.services import get_school
from verifier.wording import count


@click.command()
@school_option
@click.option("--out", type=NEW_FILE, required=True, help="The file to write.")
def export(slug: str, out: Path) -> None:
    """Write everything of one school as one encrypted file."""
    site = open_site()
    school = get_school(site.db, slug)
    with new_private_file(out) as target:
        exported = exporting.export(
            site, school, ask_passphrase(str(out), new=True), target, COMMAND_LINE
        )
    say(*exported.warnings, err=True)
    say(
        f"Wrote {count(exported.diplomas, 'diploma')} and the signer key of {school.name} to {out}."
    )


@click.command("import")
@click.argument("file", type=EXISTING_FILE)
@rpc_option
@click.option("--school", "slug", metavar="SLUG", help="Default: the slug that it had.")
def import_school(file: Path, rpc: tuple[str, ...], slug: str | None) -> None:
    """Take in a school's export. A new installation joins its registry."""
    passphrase = ask_passphrase(str(file))
    with envelope.opened(envelope.EXPORT, file, passphrase) as contents:
        site = open_site(create=True)
        imported = importing.import_school(site, contents, passphrase, rpc, slug)
    school = imported.school
    foreground.reconcile(site, school, foreground.Watch(warned=warn))
    warn_of_missing(site.db, school)
    say(*(f"The export has no file for diploma {one}." for one in imported.without_file), err=True)
    say(
        f"Imported {school.name} as school {school.slug}, with "
        f"{count(imported.diplomas, 'diploma')}.",
        "The old host can still sign. Shut it out, then see what it did after the export:",
        f"  diploma owner replace-signer --school {school.slug} --key OWNER_KEY_FILE",
        f"  diploma stolen-key --school {school.slug}",
    )


@click.command()
@click.argument("file", type=EXISTING_FILE)
@click.option("--out", type=FOLDER, required=True, help="A new folder.")
def unpack(file: Path, out: Path) -> None:
    """Decrypt an export into a folder. Needs no installation and no node."""
    with envelope.opened(envelope.EXPORT, file, ask_passphrase(str(file))) as contents:
        out.mkdir(mode=0o700, parents=True)
        contents.extractall(out)
    say(f"Unpacked. Start with {out / 'INSTRUCTIONS.txt'}.")


COMMANDS = [export, import_school, unpack]
