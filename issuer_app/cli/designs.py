"""`diploma design ...`"""

from pathlib import Path

import click

from diploma_format import MAX_FILE_BYTES
from issuer_app.cli.diploma_options import code_spot
from issuer_app.cli.roster_options import roster_options
from issuer_app.cli.terminal import EXISTING_FILE, FOLDER, NEW_FILE, open_site, say, school_option
from issuer_app.core.errors import Refusal
from issuer_app.core.streams import read_at_most
from issuer_app.designs import services
from issuer_app.designs.bundles import SETTINGS_FILE, Bundle
from issuer_app.rosters.options import Options
from issuer_app.rosters.reader import MAX_ROSTER_BYTES, read_roster
from issuer_app.schools.services import get_school

source_argument = click.argument("source", metavar="DIR_OR_NAME")
name_option = click.option("--name", default="", help="Which design. Default: the standard one.")


@click.group()
def design() -> None:
    """Make, preview and set the look of a school's diplomas."""


@design.command()
@click.argument("folder", metavar="DIR", type=FOLDER)
@click.option("--base", default="classic", show_default=True, help="A built-in design.")
def new(folder: Path, base: str) -> None:
    """Start a design in a new folder."""
    from diploma_format.render import defaults

    start = Bundle({"base": base})
    start.check_settings()
    # Wording is left out, so that it follows `language`.
    settings = {key: value for key, value in defaults(start.settings).items() if key != "wording"}
    Bundle(settings).write(folder)
    say(f"Edit {folder / SETTINGS_FILE}, then look at it with `diploma design preview`.")


@design.command()
@source_argument
@click.option("--out", type=NEW_FILE, required=True, help="The PDF to write.")
@click.option("--name", default="Example University", help="The school's name.")
@click.option("--roster", type=EXISTING_FILE, help="Show a row of this roster.")
@click.option("--line", type=int, help="Which line of it. Default: the first student's.")
@click.option("--pdf", type=EXISTING_FILE, help="Show where the code goes on this finished PDF.")
@click.option("--code-at", metavar="LEFT,TOP[,PAGE]", callback=code_spot, help="As for `issue`.")
@roster_options
def preview(
    source: str,
    out: Path,
    name: str,
    roster: Path | None,
    line: int | None,
    pdf: Path | None,
    code_at: list[float] | None,
    options: Options,
) -> None:
    """Write a specimen. Needs no installation and no node."""
    row = None
    if roster:
        rows = read_roster(read_at_most(roster, MAX_ROSTER_BYTES), options).rows
        row = next((row for row in rows if line in (None, row.line)), None)
        if row is None:
            raise Refusal(f"Line {line} of the roster holds no student.")
    chosen = Bundle.named(source)
    if pdf:
        own = read_at_most(pdf, MAX_FILE_BYTES)
        out.write_bytes(services.own_specimen(chosen, own, code_at, row))
    else:
        out.write_bytes(services.specimen(chosen, name, row))
        say(*filter(None, [services.nonconformity(chosen)]), err=True)
    say(f"Wrote {out}.")


@design.command("set")
@source_argument
@school_option
@name_option
def set_design(source: str, slug: str, name: str) -> None:
    """Use a design for the school's future diplomas. Issued ones never change."""
    with open_site().transaction() as db:
        school = get_school(db, slug)
        chosen = Bundle.named(source)
        services.save(db, school, chosen, services.name_for(db, school, name))
    say(f"Saved. {services.nonconformity(chosen)}".strip())


@design.command()
@school_option
@name_option
@click.option("--out", type=FOLDER, required=True, help="A new folder.")
def get(slug: str, name: str, out: Path) -> None:
    """Write one of the school's designs to a folder."""
    db = open_site().db
    in_use = services.current(db, get_school(db, slug))
    services.bundle(db, in_use[services.chosen(in_use, name)]).write(out)
    say(f"Wrote {out / SETTINGS_FILE}.")


@design.command("list")
@school_option
def list_designs(slug: str) -> None:
    """List the names of the school's designs."""
    db = open_site().db
    say(*(name or services.STANDARD for name in services.current(db, get_school(db, slug))))


@design.command()
@click.argument("name")
@school_option
def remove(name: str, slug: str) -> None:
    """Stop offering a design. Its diplomas keep it for their corrections."""
    with open_site().transaction() as db:
        school = get_school(db, slug)
        services.retire(db, school, services.chosen(services.names(db, school), name))
    say("Removed.")


COMMANDS = [design]
