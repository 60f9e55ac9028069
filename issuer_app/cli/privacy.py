"""Commands for a school as controller."""

import click

from issuer_app.awards import holders
from issuer_app.cli.diploma_options import timeout_option, watching
from issuer_app.cli.terminal import COMMAND_LINE, open_site, progress_bar, say, school_option
from issuer_app.issuing import agreement, foreground
from issuer_app.privacy import erasure, scrubbing, terms
from issuer_app.schools.services import get_school
from issuer_app.students import cases
from verifier.report import harmless
from verifier.wording import count


@click.command("agreement")
@school_option
@click.option("--accept", "by", metavar="NAME", help="Accept it, as this person of the school.")
def accept_agreement(slug: str, by: str | None) -> None:
    """Show or accept the processing agreement, without which a school cannot issue."""
    site = open_site()
    school = get_school(site.db, slug)
    if by:
        with site.transaction():
            agreement.accept(site.db, school, by)
    else:
        say(*agreement.agreement().splitlines(), "")
    accepted = agreement.has_agreed(school)
    say(f"{school.name} has accepted it." if accepted else "Accept it with --accept 'YOUR NAME'.")


@click.command()
@click.argument("email", required=False)
@school_option
@click.option("--student", "reference", metavar="NUMBER_OR_DIPLOMA_ID", help="In place of EMAIL.")
@click.option("--everyone", is_flag=True, help="All its students, for a school that has left.")
@click.option("--yes", is_flag=True, help="Do not ask.")
@timeout_option
def erase(
    email: str | None, reference: str | None, slug: str, everyone: bool, yes: bool, timeout: float
) -> None:
    """Erase a student's stored diplomas and data. Their own copies stay valid."""
    site = open_site()
    school, student = get_school(site.db, slug), None
    if sum(map(bool, (email, reference, everyone))) != 1:
        raise click.UsageError("Give one of EMAIL, --student and --everyone.")
    if email:
        student = erasure.at_address(site.db, school, email)
    elif reference:
        student = holders.named(site.db, school, reference)
    if not yes:
        whom = student.label if student else f"every student of {school.name}"
        click.confirm(harmless(f"This cannot be undone. Erase {whom}?"), abort=True, err=True)
    if student:
        with site.transaction() as db:
            path = cases.progress_path(
                site.vault, erasure.erase(db, site.vault, student, COMMAND_LINE)
            )
        done = f"Erased. The student's confirmation is in the portal, at {path}"
    else:
        with progress_bar("Erasing", "students") as show:
            number = erasure.erase_everyone(site, school, COMMAND_LINE, show)
        done = f"Erased {count(number, 'student')}."
    scrubbing.scrub(site)
    say(done)
    with watching(slug, timeout) as watch:
        foreground.finish_stamping(site, school, watch)


@click.command()
@click.argument("months", type=click.IntRange(0, terms.MAX_RETENTION_MONTHS))
@school_option
def retention(months: int, slug: str) -> None:
    """Have workers erase students MONTHS after their latest diploma. 0 means never."""
    site = open_site()
    with site.transaction():
        terms.set_retention(site.db, get_school(site.db, slug), months or None, COMMAND_LINE)
    say("Saved.")


COMMANDS = [accept_agreement, erase, retention]
