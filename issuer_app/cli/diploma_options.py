"""What commands about diplomas share: naming them, and waiting for the chain."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

import click
from sqlalchemy.orm import Session

from diploma_format import MAX_FILE_BYTES
from issuer_app.awards import files, naming, queries
from issuer_app.awards.revoking import Targets
from issuer_app.chain.connection import Chain
from issuer_app.cli.terminal import progress_bar, say
from issuer_app.core import times
from issuer_app.core.errors import Refusal
from issuer_app.core.streams import read_at_most
from issuer_app.governance import lost_files
from issuer_app.issuing import foreground
from issuer_app.schools.models import School

TIME_HELP = "this time, such as '2027-07-15 10:00 Europe/Berlin'. Default zone: this computer's."

timeout_option = click.option(
    "--timeout",
    metavar="SECONDS",
    type=click.FloatRange(0),
    default=foreground.DEFAULT_TIMEOUT,
    envvar="DIPLOMA_TIMEOUT",
    show_default=True,
    help="How long to wait for the chain. The work is saved either way.",
)


def code_spot(
    _context: click.Context, _flag: click.Parameter, text: str | None
) -> list[float] | None:
    """Read `--code-at`."""
    found = re.fullmatch(
        r"(-?\d{1,4}(?:\.\d+)?), ?(-?\d{1,4}(?:\.\d+)?)(?:, ?(\d{1,4}))?", text or ""
    )
    if text and not found:
        raise click.BadParameter("write millimetres from the left and the top, such as -15,-15.")
    return [float(number) for number in found.groups("1")] if found else None


def release_time(
    _context: click.Context, _flag: click.Parameter, text: str | None
) -> datetime | None:
    """Read a time. The word `now` is the same as none."""
    try:
        return None if text is None or text == "now" else times.parse(text, None)
    except Refusal as refusal:
        raise click.BadParameter(str(refusal)) from None


def targets_options(command: Callable[..., None]) -> Callable[..., None]:
    cohorts = click.option(
        "--cohort", "cohorts", metavar="ID", multiple=True, help="A whole cohort."
    )
    return click.argument("targets", metavar="PDF_OR_ID...", nargs=-1)(cohorts(command))


def targets_named(
    db: Session, chain: Chain, school: School, diplomas: Sequence[str], cohorts: Sequence[str]
) -> Targets:
    if not diplomas and not cohorts:
        raise click.UsageError("Name a diploma, or a cohort with --cohort.")
    named = [_target(db, chain, school, one) for one in diplomas]
    return Targets(
        diploma_ids=[diploma_id for one in named for diploma_id in one.diploma_ids],
        digests=[digest for one in named for digest in one.digests],
        leaves={digest: leaf for one in named for digest, leaf in one.leaves.items()},
        cohort_ids=[queries.get_cohort(db, school, one).id for one in cohorts],
    )


@contextmanager
def watching(slug: str, timeout: float = foreground.DEFAULT_TIMEOUT) -> Iterator[foreground.Watch]:
    try:
        with progress_bar("Rendering") as show:
            yield foreground.Watch(timeout, show, lambda cause: warn(f"Waiting. {cause}"), warn)
    except foreground.Unconfirmed as waiting:
        raise Refusal(f"{waiting}\nTo finish, run: diploma resume --school {slug}") from None


def write_pdfs(folder: Path, packed: Iterable[files.PackedFile], remedy: str) -> list[Path]:
    """Write diplomas to a folder. If that is cut short, say so, with the `remedy`."""
    try:
        return files.write_files(folder, packed)
    except (OSError, KeyboardInterrupt):
        warn(f"Not all PDFs were written to {folder}. {remedy}")
        raise


def warn(text: str) -> None:
    say(text, err=True)


def warn_of_missing(db: Session, school: School) -> bool:
    """Say if the chain has diplomas that the records lack, and return whether it has."""
    if warning := lost_files.warning(db, school):
        warn(f"{warning} To mend that, see: diploma recover --school {school.slug}")
    return bool(warning)


def _target(db: Session, chain: Chain, school: School, target: str) -> Targets:
    """The diploma that the command line names by path or by id."""
    try:
        if Path(target).is_file():
            return naming.target_of_file(
                db, chain, school, read_at_most(Path(target), MAX_FILE_BYTES)
            )
        return Targets(diploma_ids=[queries.get_diploma(db, school, target).id])
    except queries.UnknownDiploma:
        raise Refusal(f"{target!r} is neither a file nor a diploma id of {school.name}.") from None
    except Refusal as refusal:
        raise Refusal(f"{target}: {refusal}") from None
