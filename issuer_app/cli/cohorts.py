"""Commands about a cohort as a whole: listing, releasing and printing."""

from datetime import datetime
from math import ceil
from pathlib import Path

import click

from issuer_app.awards import files, queries
from issuer_app.cli.diploma_options import TIME_HELP, release_time
from issuer_app.cli.terminal import COMMAND_LINE, NEW_FILE, open_site, say, school_option
from issuer_app.exports import printing
from issuer_app.issuing import embargo
from issuer_app.schools.services import get_school
from verifier.wording import count, minute

cohort_argument = click.argument("cohort", metavar="COHORT_ID_OR_NAME")


@click.command("cohorts")
@school_option
def list_cohorts(slug: str) -> None:
    """List a school's cohorts, newest first."""
    db = open_site().db
    for one in db.scalars(queries.own_cohorts(get_school(db, slug))).all():
        until = embargo.until(db, one)
        held = f", held back until {minute(until)}" if until else ""
        say(f"{one.id}  {one.stage:10}  {one.title}: {count(one.size, 'diploma')}{held}")


@click.command()
@cohort_argument
@school_option
@click.option(
    "--at",
    "when",
    metavar="TIME",
    callback=release_time,
    help=f"Not now, but at {TIME_HELP}",
)
def release(cohort: str, slug: str, when: datetime | None) -> None:
    """Release a cohort that is held back, now or at another time."""
    with open_site().transaction() as db:
        found = queries.get_cohort(db, get_school(db, slug), cohort)
        embargo.move(db, found, when, COMMAND_LINE)
        until = embargo.until(db, found)
    say(f"Its students are told at {minute(until)}." if until else "Released.")


@click.command("print")
@cohort_argument
@school_option
@click.option("--out", type=NEW_FILE, required=True, help="The PDF to write.")
@click.option(
    "--order", type=click.Choice(list(printing.ORDERS)), default="roster", show_default=True
)
@click.option("--no-artwork", is_flag=True, help="For paper that has the artwork printed already.")
def print_run(cohort: str, slug: str, out: Path, order: str, no_artwork: bool) -> None:
    """Write a cohort's valid diplomas as one PDF, or a large cohort's as several."""
    site = open_site()
    found = queries.get_cohort(site.db, get_school(site.db, slug), cohort)
    parts = max(1, ceil(len(printing.in_order(site, found, order)) / printing.MAX_DIPLOMAS))
    for part in range(1, parts + 1):
        pdf = printing.print_run(
            site, found, COMMAND_LINE, order, artwork=not no_artwork, part=part
        )
        path = out.with_stem(f"{out.stem}-{part}") if parts > 1 else out
        say(f"Wrote {files.write_file(path, pdf)}.")


COMMANDS = [list_cohorts, release, print_run]
