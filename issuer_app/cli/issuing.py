"""`diploma issue`"""

import sys
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click
from sqlalchemy.orm import Session

from issuer_app.awards import files, handing_out, parts, queries
from issuer_app.awards.listing import diploma_json, text_json
from issuer_app.awards.models import Cohort, Diploma, State
from issuer_app.cli.diploma_options import (
    TIME_HELP,
    code_spot,
    release_time,
    timeout_option,
    warn_of_missing,
    watching,
    write_pdfs,
)
from issuer_app.cli.roster_options import roster_options
from issuer_app.cli.terminal import (
    COMMAND_LINE,
    EXISTING_FILE,
    FOLDER,
    json_option,
    open_site,
    print_diplomas,
    say,
    school_option,
)
from issuer_app.core.errors import Refusal
from issuer_app.core.streams import read_at_most
from issuer_app.installation.site import Site
from issuer_app.issuing import embargo, foreground, planning, stage1_store
from issuer_app.issuing.orders import Answer, Order, Outcome
from issuer_app.issuing.own_pdfs import OwnPdfs
from issuer_app.issuing.stage1_store import StartedCohort
from issuer_app.rosters.options import Options
from issuer_app.rosters.reader import MAX_ROSTER_BYTES, read_roster
from issuer_app.schools.models import School
from issuer_app.schools.services import get_school
from issuer_app.sharing import notices
from verifier.wording import count, minute

_FOR_ALL = {
    Answer.CORRECT: "With --correct, each row that differs from its student's diploma corrects it.",
    Answer.SECOND_AWARD: "With --allow-similar, each such row is an award of its own.",
}


def _answers(
    _context: click.Context, _flag: click.Parameter, values: list[str]
) -> dict[int, Answer]:
    try:
        return {int(line): Answer(word) for line, word in (value.split("=") for value in values)}
    except ValueError:
        raise click.BadParameter(
            f"write LINE=ANSWER, where ANSWER is one of {', '.join(Answer)}."
        ) from None


@click.command()
@click.argument("roster", type=EXISTING_FILE)
@school_option
@click.option("--out", type=FOLDER, help="Also write the valid PDFs to this folder.")
@click.option(
    "--pdfs",
    type=click.Path(exists=True, path_type=Path),
    help="Attest finished PDFs, which the roster's `file` column names: a folder, ZIP or one PDF.",
)
@click.option(
    "--as",
    "kind",
    type=click.Choice(list(parts.KINDS)),
    help="With --pdfs: they go with diplomas that are issued already.",
)
@click.option("--name", default="", help="The cohort's name.")
@click.option("--design", metavar="NAME", default="", help="One of the school's designs.")
@click.option("--design-by", metavar="COLUMN", help="The column that names each row's design.")
@click.option(
    "--release-at",
    metavar="TIME",
    callback=release_time,
    help=f"Tell no student before {TIME_HELP}",
)
@click.option("--each", is_flag=True, help="Register every digest by itself, not one cohort root.")
@click.option("--no-code", is_flag=True, help="Print no QR code, so that only the file verifies.")
@click.option(
    "--code-at",
    metavar="LEFT,TOP[,PAGE]",
    callback=code_spot,
    help="With --pdfs: the code's place, in mm; negative from the far edge. Default: a new page.",
)
@click.option("--reissue", is_flag=True, help="Issue awards again that were revoked or erased.")
@click.option("--correct", is_flag=True, help="Rows that differ from their diplomas correct them.")
@click.option("--allow-similar", is_flag=True, help="Rows that resemble an award are further ones.")
@click.option(
    "--answer",
    "answers",
    metavar="LINE=ANSWER",
    multiple=True,
    callback=_answers,
    help="Settle the question about one line; may be repeated.",
)
@click.option("--replaces", metavar="ID", help="The one row corrects this diploma, and revokes it.")
@click.option("--current-design", is_flag=True, help="For corrections: not their original design.")
@click.option("--dry-run", is_flag=True, help="Only show what would be done.")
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
    **choices: Any,
) -> None:
    """Issue a diploma for each row of ROSTER that has none yet."""
    site = open_site()
    school = get_school(site.db, slug)
    read = read_roster(read_at_most(roster, MAX_ROSTER_BYTES), options, with_files=bool(pdfs))
    if replaces and len(read.rows) > 1:
        raise Refusal("A roster that corrects a diploma has one row.")
    replaces = replaces and queries.get_diploma(site.db, school, replaces).id
    own = OwnPdfs.at(pdfs) if pdfs else None
    if choices["code_at"] and not own:
        raise click.UsageError("--code-at goes with --pdfs. A design places its own code.")
    order = Order(read.rows, COMMAND_LINE, own, accept=options.accept, replaces=replaces, **choices)
    say(*read.notes, err=True)
    try:
        if dry_run:
            say(*(f"{label}: {value}" for label, value in read.how), err=True)
            _rehearse(site, school, order, as_json)
            return
        with _prepared(out):
            started = foreground.start(
                site, school, order, lambda: _ask_if_missing(site.db, school)
            )
    except planning.Unanswered as unanswered:
        raise Refusal(_questions(unanswered)) from None
    del read, order  # A large roster's rows would take a third of the memory allowed.
    with watching(slug, timeout) as watch:
        transactions = foreground.finish(site, started, watch)
    with site.transaction() as db:
        notices.tell_of_corrections(db, site.vault)

    if out:
        diplomas = filter(_is_valid, queries.in_order(site.db, school, started.diploma_ids))
        remedy = "The diplomas are issued. Run this again to write them: none is issued twice."
        write_pdfs(out, handing_out.many(site, school.id, diplomas, COMMAND_LINE), remedy)
    if as_json:
        print_diplomas(_listed(site.db, school, started, out), transactions)
    counts = Counter(started.outcomes)
    say(
        *started.notes,
        *started.remarks,
        f"Issued {count(_made(counts), 'diploma')} for {school.name}.",
        *[f"{_known(counts):,} already issued, and not issued again."] * bool(_known(counts)),
        *_further_counts(counts, started.erased, choices["reissue"]),
        *_about_cohort(site.db, started.cohort_id),
        *(f"Transaction {transaction}" for transaction in transactions),
        f"The PDFs are in {out}."
        if out
        else f"Get the PDFs with: diploma download --school {slug}",
        err=as_json,
    )


@contextmanager
def _prepared(folder: Path | None) -> Iterator[None]:
    """Make the folder first, in case that fails, and take it back if the block raises."""
    new = folder if folder and not folder.is_dir() else None
    if new:
        new.mkdir(parents=True)
    try:
        yield
    except BaseException:
        if new:
            new.rmdir()
        raise


def _about_cohort(db: Session, cohort_id: str | None) -> Iterator[str]:
    if cohort := db.get(Cohort, cohort_id or ""):
        until = embargo.until(db, cohort)
        held = until and f" Its students are told at {minute(until)}."
        yield f"Cohort {cohort.id}.{held or ''}"


def _ask_if_missing(db: Session, school: School) -> None:
    if warn_of_missing(db, school) and sys.stdin.isatty():
        click.confirm("Issue all the same?", abort=True, err=True)


def _questions(unanswered: planning.Unanswered) -> str:
    lines = ["Nothing was issued. Mend the roster, or answer these questions."]
    for problem in unanswered.problems:
        lines.append(f"  Line {problem.line}: {problem.cause}")
        choices = unanswered.choices[problem.line].items()
        lines += [f"    --answer {problem.line}={answer}  {meaning}" for answer, meaning in choices]
    offered = {answer for choices in unanswered.choices.values() for answer in choices}
    return "\n".join([*lines, *(hint for one, hint in _FOR_ALL.items() if one in offered)])


def _rehearse(site: Site, school: School, order: Order, as_json: bool) -> None:
    plan = planning.plan(site, school, order)
    warn_of_missing(site.db, school)
    plan.check_answered()
    planning.check_answers(plan, order.answers)
    if as_json:
        print_diplomas(_planned(site.db, plan), [])
    else:
        for row in (match.row for match in plan.new_diplomas):
            further = "".join(f"  {key}: {value}" for key, value in row.fields.items())
            say(f"{row.awarded_on}  {row.name} <{row.email}>  {row.qualification}{further}")
    counts = plan.counts
    summary = f"{count(_made(counts), 'diploma')} to issue, {_known(counts):,} already issued."
    say(
        *plan.notes,
        *plan.remarks,
        f"{summary} Nothing was changed.",
        *_further_counts(counts, plan.erased, order.reissue),
        err=as_json,
    )


def _planned(db: Session, plan: planning.Plan) -> Iterator[dict[str, Any]]:
    for match in plan.matches:
        if match.outcome.makes_diploma:
            yield {"id": None, **text_json(match.row), **_outcome_json(match.outcome)}
        elif match.outcome is not Outcome.SKIPPED:
            diploma = db.get_one(Diploma, stage1_store.present_diploma(db, match))
            yield diploma_json(diploma) | _outcome_json(match.outcome)


def _listed(
    db: Session, school: School, started: StartedCohort, out: Path | None
) -> Iterator[dict[str, Any]]:
    restricted = handing_out.restricted(db, school.id)
    diplomas = queries.in_order(db, school, started.diploma_ids)
    for diploma, outcome in zip(diplomas, started.outcomes, strict=True):
        written = _is_valid(diploma) and diploma.student_id not in restricted
        path = str(out / files.file_name(diploma)) if out and written else None
        yield {**diploma_json(diploma), **_outcome_json(outcome), "file": path}


def _outcome_json(outcome: Outcome) -> dict[str, Any]:
    return {"new": outcome.makes_diploma, "outcome": outcome}


def _is_valid(diploma: Diploma) -> bool:
    return diploma.state is State.ISSUED and not diploma.erased


def _made(counts: Mapping[Outcome, int]) -> int:
    return sum(number for outcome, number in counts.items() if outcome.makes_diploma)


def _known(counts: Mapping[Outcome, int]) -> int:
    return counts[Outcome.UNCHANGED] + counts[Outcome.ADDRESS_CHANGED] + counts[Outcome.HELD_BACK]


def _further_counts(counts: Mapping[Outcome, int], erased: int, reissue: bool) -> Iterator[str]:
    if erased:
        yield f"{erased:,} of those erased, and held back."
    if held_back := counts[Outcome.HELD_BACK] - erased:
        advice = "see the notes above" if reissue else "--reissue would issue them anew"
        yield f"{held_back:,} of those revoked; {advice}."
    if moved := counts[Outcome.ADDRESS_CHANGED]:
        yield f"{moved:,} with a new address."
    if corrected := counts[Outcome.CORRECTED]:
        yield f"{count(corrected, 'correction')}, in place of files that are then revoked."


COMMANDS = [issue]
