"""Commands that list, download and revoke diplomas."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import click

from diploma_format import MAX_FILE_BYTES
from issuer_app.audit import log
from issuer_app.awards import handing_out, queries
from issuer_app.awards.filters import Filter
from issuer_app.awards.listing import diploma_json
from issuer_app.awards.models import Diploma, State
from issuer_app.cli.diploma_options import (
    targets_named,
    targets_options,
    timeout_option,
    warn,
    warn_of_missing,
    watching,
    write_pdfs,
)
from issuer_app.cli.terminal import (
    COMMAND_LINE,
    FOLDER,
    json_option,
    open_site,
    print_diplomas,
    say,
    school_option,
)
from issuer_app.core.errors import Refusal
from issuer_app.core.streams import read_at_most
from issuer_app.governance import lost_files
from issuer_app.issuing import cancelling, foreground
from issuer_app.issuing.own_pdfs import OwnPdfs
from issuer_app.schools import alerts
from issuer_app.schools.services import get_school
from issuer_app.sharing import notices
from registry_contract.errors import ChainError
from verifier.wording import minute


@click.command("list")
@school_option
@click.option("--cohort", metavar="ID_OR_NAME")
@click.option("--qualification", metavar="TEXT", help="Exactly this one.")
@click.option("--year", type=click.IntRange(1, 9999), help="Of the award.")
@click.option("--state", type=click.Choice([one.value for one in State]))
@json_option
def list_diplomas(
    slug: str,
    cohort: str | None,
    qualification: str | None,
    year: int | None,
    state: str | None,
    as_json: bool,
) -> None:
    """List a school's diplomas, newest first."""
    site = open_site()
    school = get_school(site.db, slug)
    cohort_id = cohort and queries.get_cohort(site.db, school, cohort).id
    only = Filter(cohort_id, qualification, year, State(state) if state else None)
    with site.transaction():
        log.access(site.db, school.id, COMMAND_LINE, "to list diplomas")
    diplomas = queries.stream(site.db, only.applied(queries.newest_first(school)))
    if as_json:
        print_diplomas(map(diploma_json, diplomas))
        return
    for one in diplomas:
        student = f"{one.name} <{one.email}>" if one.email else one.name
        say(f"{one.id}  {one.state:8}  {one.awarded_on}  {student}  {one.qualification}")


@click.command()
@click.argument("ids", nargs=-1)
@school_option
@click.option("--out", type=FOLDER, default="diplomas", show_default=True)
def download(ids: tuple[str, ...], slug: str, out: Path) -> None:
    """Write diplomas to a folder: those with these IDS, or all that stand."""
    site = open_site()
    school = get_school(site.db, slug)
    if named := queries.get_diplomas(site.db, school, ids):
        chosen = handing_out.each(site, school.id, named, COMMAND_LINE)
        for one in named:
            if one.state is not State.ISSUED:
                warn(f"Diploma {one.id} is revoked.")
    else:
        standing = queries.newest_first(school).where(Diploma.state == State.ISSUED)
        chosen = handing_out.many(site, school.id, queries.stream(site.db, standing), COMMAND_LINE)
    out.mkdir(parents=True, exist_ok=True)
    say(*map(str, write_pdfs(out, chosen, "Run this again to write them all.")))


@click.command()
@targets_options
@school_option
@click.option("--reason", required=True, help="Kept in the school's records, never on chain.")
@timeout_option
def revoke(targets: list[str], cohorts: list[str], slug: str, reason: str, timeout: float) -> None:
    """Revoke diplomas, given as files or by id."""
    site = open_site()
    school = get_school(site.db, slug)
    named = targets_named(site.db, site.chain, school, targets, cohorts)
    with watching(slug, timeout) as watch:
        transactions = foreground.revoke(site, school, named, reason, COMMAND_LINE, watch)
    say(*(f"Transaction {transaction}" for transaction in transactions))
    say("Revoked." if transactions else "Already revoked.")


@click.command()
@school_option
@timeout_option
def resume(slug: str, timeout: float) -> None:
    """Compare the records with the chain, and finish all that is waiting or was lost."""
    site = open_site()
    school = get_school(site.db, slug)
    earlier = {alert.text for alert in alerts.of(site.db, school.id)}
    try:
        with watching(slug, timeout) as watch:
            transactions = foreground.finish_all(site, school, watch)
    finally:
        with site.transaction() as db:
            notices.tell_of_corrections(db, site.vault)
        say(
            *(one.text for one in alerts.of(site.db, school.id) if one.text not in earlier),
            err=True,
        )
        warn_of_missing(site.db, school)
    say(*(f"Transaction {transaction}" for transaction in transactions), "Nothing is left waiting.")


@click.command()
@click.argument("cohort")
@school_option
def cancel(cohort: str, slug: str) -> None:
    """Withdraw a COHORT that is not confirmed yet. Nobody gets its diplomas."""
    site = open_site()
    school = get_school(site.db, slug)
    with site.transaction() as db:
        cancelling.cancel(db, queries.get_cohort(db, school, cohort), COMMAND_LINE)
    say("Cancelled.")
    try:
        foreground.finish_revoking(site, school, foreground.Watch(timeout=0))
    except (Refusal, ChainError):
        warn(
            f"Its root is yet to be revoked, by the workers or with: diploma resume --school {slug}"
        )


@click.command()
@click.argument(
    "paths",
    metavar="[PDF_FOLDER_OR_ZIP]...",
    nargs=-1,
    type=click.Path(exists=True, path_type=Path),
)
@school_option
@click.option(
    "--give-up",
    metavar="COHORT",
    multiple=True,
    help="Stop looking for this cohort's files. They stay valid.",
)
@timeout_option
def recover(paths: tuple[Path, ...], slug: str, give_up: tuple[str, ...], timeout: float) -> None:
    """List the cohorts that the records lack, and bring their diplomas back from PDFs."""
    site = open_site()
    school, refused = get_school(site.db, slug), False
    for report in lost_files.bring_back(site, school, _pdfs_in(paths), COMMAND_LINE):
        say(f"{report.name}: {report.text}", err=not report.brought_back)
        refused = refused or not report.brought_back
    with site.transaction() as db:
        for cohort_id in give_up:
            lost_files.stop_looking(queries.get_cohort(db, school, cohort_id))
    with watching(slug, timeout) as watch:
        foreground.finish_revoking(site, school, watch)
    missing = site.db.scalars(queries.missing_cohorts(school.id)).all()
    for one in missing:
        say(f"Cohort {one.id}, issued {minute(one.created_at)}, has {one.size:,} files back.")
    advice = "Give their PDFs here, or revoke one with: diploma revoke --cohort ID"
    say(advice if missing else "No diploma is missing.")
    click.get_current_context().exit(int(refused))


def _pdfs_in(paths: Iterable[Path]) -> Iterator[tuple[str, bytes]]:
    for path in paths:
        if path.is_dir() or path.suffix.lower() == ".zip":
            yield from OwnPdfs.at(path).every()
        else:
            yield path.name, read_at_most(path, MAX_FILE_BYTES)


COMMANDS = [list_diplomas, download, revoke, resume, cancel, recover]
