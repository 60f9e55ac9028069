"""What commands about diplomas share: naming them, and waiting for the chain."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import click
from sqlalchemy.orm import Session

from diploma_format import MAX_FILE_BYTES
from issuer_app.awards import queries, revoking
from issuer_app.chain.connection import Chain
from issuer_app.cli.terminal import progress_bar, say
from issuer_app.core.errors import Refusal
from issuer_app.core.streams import read_at_most
from issuer_app.issuing import foreground
from issuer_app.schools.models import School

timeout_option = click.option(
    "--timeout",
    metavar="SECONDS",
    type=click.FloatRange(0),
    default=foreground.DEFAULT_TIMEOUT,
    envvar="DIPLOMA_TIMEOUT",
    show_default=True,
    help="How long to wait for the chain. The work is saved either way.",
)


def targets_options(command: Callable[..., None]) -> Callable[..., None]:
    cohorts = click.option(
        "--cohort", "cohorts", metavar="ID", multiple=True, help="A whole cohort."
    )
    return click.argument("targets", metavar="PDF_OR_ID...", nargs=-1)(cohorts(command))


def digests_named(
    db: Session,
    chain: Chain,
    school: School,
    targets: Sequence[str],
    cohorts: Sequence[str],
    *,
    to_revoke: bool = True,
) -> list[bytes]:
    if not targets and not cohorts:
        raise click.UsageError("Name a diploma, or a cohort with --cohort.")
    digests = [_digest_of(db, chain, school, target) for target in targets]
    for cohort in (queries.get_cohort(db, school, one) for one in cohorts):
        digests += revoking.digests_of_cohort(db, chain, cohort)
        digests += revoking.replacements_in(db, cohort) if to_revoke else []
    return digests


@contextmanager
def watching(slug: str, timeout: float = foreground.DEFAULT_TIMEOUT) -> Iterator[foreground.Watch]:
    try:
        with progress_bar("Rendering") as show:
            yield foreground.Watch(timeout, show, lambda cause: say(f"Waiting. {cause}", err=True))
    except foreground.Unconfirmed as waiting:
        raise Refusal(f"{waiting}\nTo finish, run: diploma resume --school {slug}") from None


def _digest_of(db: Session, chain: Chain, school: School, target: str) -> bytes:
    """The digest of a diploma that the command line names by path or by id."""
    try:
        if Path(target).is_file():
            return revoking.digest_of_file(
                chain, school, read_at_most(Path(target), MAX_FILE_BYTES)
            )
        return revoking.digest_of_diploma(queries.get_diploma(db, school, target))
    except queries.UnknownDiploma:
        raise Refusal(f"{target!r} is neither a file nor a diploma id of {school.name}.") from None
    except Refusal as refusal:
        raise Refusal(f"{target}: {refusal}") from None
