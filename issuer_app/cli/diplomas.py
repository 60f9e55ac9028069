"""Commands that issue, list, download and revoke diplomas."""

import json
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import click
from sqlalchemy.orm import Session

from issuer_app.audit import log
from issuer_app.awards import files, handing_out, queries
from issuer_app.awards.listing import award_json, diploma_json
from issuer_app.awards.models import Diploma, State
from issuer_app.cli.diploma_options import digests_named, targets_options, timeout_option, watching
from issuer_app.cli.roster_options import roster_options
from issuer_app.cli.terminal import (
    COMMAND_LINE,
    EXISTING_FILE,
    FOLDER,
    json_option,
    open_site,
    say,
    school_option,
)
from issuer_app.core.errors import Refusal
from issuer_app.core.streams import read_at_most
from issuer_app.issuing import cancelling, foreground, planning
from issuer_app.issuing.own_pdfs import OwnPdfs
from issuer_app.issuing.planning import Order, Plan
from issuer_app.issuing.stage1_store import StartedCohort
from issuer_app.rosters.options import Options
from issuer_app.rosters.reader import MAX_ROSTER_BYTES, read_roster
from issuer_app.schools.models import School
from issuer_app.schools.services import get_school
from verifier.wording import count


@click.command()
@click.argument("roster", type=EXISTING_FILE)
@school_option
@click.option("--out", type=FOLDER, help="Also write the PDFs to this folder.")
@click.option(
    "--pdfs",
    type=click.Path(exists=True, path_type=Path),
    help="Attest the finished PDFs in this folder or ZIP, which the roster's `file` column names.",
)
@click.option("--each", is_flag=True, help="Register every digest by itself, not one cohort root.")
@click.option("--reissue", is_flag=True, help="Issue rows again whose diplomas were revoked.")
@click.option("--allow-similar", is_flag=True, help="Allow a second diploma for the same award.")
@click.option("--replaces", metavar="ID", help="The one row corrects this diploma, and revokes it.")
@click.option("--dry-run", is_flag=True, help="Only read the roster.")
@roster_options
@timeout_option
@json_option
def issue(
    roster: Path,
    slug: str,
    out: Path | None,
    pdfs: Path | None,
    replaces: str | None,
    dry_run: bool,
    options: Options,
    timeout: float,
    as_json: bool,
    **flags: bool,
) -> None:
    """Issue a diploma for each row of ROSTER that has none yet."""
    site = open_site()
    school = get_school(site.db, slug)
    read = read_roster(read_at_most(roster, MAX_ROSTER_BYTES), options, with_files=bool(pdfs))
    if replaces and len(read.rows) > 1:
        raise Refusal("A roster that corrects a diploma has one row.")
    replaces = replaces and queries.get_diploma(site.db, school, replaces).id
    finished = OwnPdfs.at(pdfs) if pdfs else None
    order = Order(read.rows, COMMAND_LINE, finished, replaces=replaces, **flags)
    if dry_run:
        say(*(f"{label}: {value}" for label, value in read.how), err=True)
        _show_rehearsal(site.db, school, planning.plan(site, school, order), as_json)
        return
    if out:
        out.mkdir(parents=True, exist_ok=True)
    started = foreground.start(site, school, order)
    del read, order  # A large roster's rows would take a third of the memory allowed.
    with watching(slug, timeout) as watch:
        transactions = foreground.finish(site, started, watch)
        transactions += foreground.finish_revoking(site, school, watch) if replaces else []

    if out:
        diplomas = queries.in_order(site.db, school, started.diploma_ids)
        for name, data in handing_out.many(site, school.id, diplomas, COMMAND_LINE):
            files.write_file(out / name, data)
    if as_json:
        _print_json(_listed(site.db, school, started, out), transactions)
    known = list(started.known)
    states = Counter(diploma.state for diploma in queries.in_order(site.db, school, known))
    revoked = states[State.REVOKED] + states[State.REVOKING]
    say(
        *started.notes,
        f"Issued {count(len(started.diploma_ids) - len(known), 'diploma')} for {school.name}.",
        *[f"{len(known):,} already issued, and not issued again."] * bool(known),
        *[f"{revoked:,} of those revoked; --reissue would issue them anew."] * bool(revoked),
        *(f"Transaction {transaction}" for transaction in transactions),
        f"The PDFs are in {out}."
        if out
        else f"Get the PDFs with: diploma download --school {slug}",
        err=as_json,
    )


@click.command("list")
@school_option
@json_option
def list_diplomas(slug: str, as_json: bool) -> None:
    """List a school's diplomas, newest first."""
    site = open_site()
    school = get_school(site.db, slug)
    with site.transaction():
        log.access(site.db, school.id, COMMAND_LINE, "to list diplomas")
    diplomas = queries.stream(site.db, queries.newest_first(school))
    if as_json:
        _print_json(map(diploma_json, diplomas))
        return
    for one in diplomas:
        student = f"{one.name} <{one.email}>"
        say(f"{one.id}  {one.state:8}  {one.awarded_on}  {student}  {one.qualification}")


@click.command()
@click.argument("ids", nargs=-1)
@school_option
@click.option("--out", type=FOLDER, default="diplomas", show_default=True)
def download(ids: tuple[str, ...], slug: str, out: Path) -> None:
    """Write diplomas to a folder: those with these IDS, or all that stand."""
    site = open_site()
    school = get_school(site.db, slug)
    standing = queries.newest_first(school).where(Diploma.state == State.ISSUED)
    named = (queries.get_diploma(site.db, school, one) for one in ids)
    with site.transaction():
        chosen = [
            (files.file_name(one), handing_out.one(site.db, site.vault, one, COMMAND_LINE))
            for one in named
        ]
    everything = handing_out.many(site, school.id, queries.stream(site.db, standing), COMMAND_LINE)
    out.mkdir(parents=True, exist_ok=True)
    for name, data in chosen or everything:
        say(str(files.write_file(out / name, data)))


@click.command()
@targets_options
@school_option
@click.option("--reason", required=True, help="Kept in the school's records, never on chain.")
@timeout_option
def revoke(targets: list[str], cohorts: list[str], slug: str, reason: str, timeout: float) -> None:
    """Revoke diplomas, given as files or by id."""
    site = open_site()
    school = get_school(site.db, slug)
    digests = digests_named(site.db, site.chain, school, targets, cohorts)
    with watching(slug, timeout) as watch:
        transactions = foreground.revoke(site, school, digests, reason, COMMAND_LINE, watch)
    say(*(f"Transaction {transaction}" for transaction in transactions))
    say("Revoked." if transactions else "Already revoked.")


@click.command()
@school_option
@timeout_option
def resume(slug: str, timeout: float) -> None:
    """Finish issuing and revoking that was interrupted."""
    site = open_site()
    with watching(slug, timeout) as watch:
        transactions = foreground.finish_all(site, get_school(site.db, slug), watch)
    say(*(f"Transaction {transaction}" for transaction in transactions), "Nothing is left waiting.")


@click.command()
@click.argument("cohort")
@school_option
def cancel(cohort: str, slug: str) -> None:
    """Withdraw a COHORT that is not confirmed yet. Nobody gets its diplomas."""
    site = open_site()
    with site.transaction():
        cancelling.cancel(
            site.db, queries.get_cohort(site.db, get_school(site.db, slug), cohort).id, COMMAND_LINE
        )
    say("Cancelled.")


def _listed(
    db: Session, school: School, started: StartedCohort, out: Path | None
) -> Iterator[dict[str, Any]]:
    held_back = handing_out.restricted(db, school.id)
    for diploma in queries.in_order(db, school, started.diploma_ids):
        written = out and diploma.email not in held_back
        path = str(out / files.file_name(diploma)) if out and written else None
        yield {**diploma_json(diploma), "new": diploma.id not in started.known, "file": path}


def _show_rehearsal(db: Session, school: School, plan: Plan, as_json: bool) -> None:
    known = queries.in_order(db, school, [i for i in plan.diploma_ids if i not in plan.new])
    listed = (
        {"id": None, **award_json(plan.new[i]), "new": True}
        if i in plan.new
        else {**diploma_json(next(known)), "new": False}
        for i in plan.diploma_ids
    )
    if as_json:
        _print_json(listed, [])
    else:
        for row in plan.new.values():
            further = "".join(f"  {key}: {value}" for key, value in row.fields.items())
            say(f"{row.awarded_on}  {row.name} <{row.email}>  {row.qualification}{further}")
    issued = len(plan.diploma_ids) - len(plan.new)
    summary = f"{count(len(plan.new), 'diploma')} to issue, {issued:,} already issued."
    say(*plan.notes, f"{summary} Nothing was changed.", err=as_json)


def _print_json(diplomas: Iterable[dict[str, Any]], transactions: list[str] | None = None) -> None:
    """One object, written piece by piece: a cohort's may be larger than the memory allowed."""
    stream = sys.stdout
    stream.write('{"diplomas": [')
    for position, diploma in enumerate(diplomas):
        stream.write(", " * bool(position) + json.dumps(diploma))
    rest = "" if transactions is None else f', "transactions": {json.dumps(transactions)}'
    stream.write(f"]{rest}}}\n")
    stream.flush()


COMMANDS = [issue, list_diplomas, download, revoke, resume, cancel]
