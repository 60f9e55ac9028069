"""`diploma log ...`"""

from pathlib import Path

import click

from issuer_app.audit import anchoring, checking, log
from issuer_app.cli.diploma_options import timeout_option, watching
from issuer_app.cli.terminal import (
    COMMAND_LINE,
    EXISTING_FILE,
    NEW_FILE,
    open_site,
    say,
    school_option,
)
from issuer_app.cli.trust_options import Trust, trust_options
from issuer_app.core.streams import new_private_file
from issuer_app.issuing import foreground
from issuer_app.schools.services import get_school
from verifier.report import harmless
from verifier.wording import count, minute


@click.group("log")
def log_group() -> None:
    """Export and check the log of what was done with students' data."""


@log_group.command()
@school_option
@click.option("--out", type=NEW_FILE, required=True, help="The file to write.")
@timeout_option
def export(slug: str, out: Path, timeout: float) -> None:
    """Anchor the log now, and write it for an auditor. It holds personal data."""
    site = open_site()
    school = get_school(site.db, slug)
    with new_private_file(out) as target:
        with site.transaction():
            log.access(site.db, school.id, COMMAND_LINE, "to export the log")
        anchoring.anchor(site, school)
        with watching(slug, timeout) as watch:
            foreground.finish_stamping(site, school, watch)
        target.writelines(log.exported(site.db, site.chain, school))
    say(f"Wrote {out}.")


@log_group.command()
@click.argument("path", metavar="FILE", type=EXISTING_FILE)
@trust_options
def check(path: Path, trust: Trust) -> None:
    """Check an exported log against the chain. Exits with 3 if that cannot settle it."""
    with path.open("rb") as lines:
        read = checking.read(lines)
    registry = trust.registry(read.chain_id, read.registry)
    found, total = (
        checking.against_chain(read, checking.SchoolStamps(registry, read.school)),
        len(read.times),
    )
    say(f"The log of {harmless(read.school)} links up: {total:,} entries, {read.erased:,} erased.")
    if found.until:
        say(
            f"The chain vouches for the first {found.entries:,}, as of {minute(found.until)}.",
            f"No entry waited over {found.longest_wait} to be anchored.",
        )
    if found.strangers:
        say(
            f"Someone without the school's keys made {count(found.strangers, 'stamp')} about this "
            "log. That is passed over, but it hides whether the log once went on differently."
        )
    if found.entries < total:
        say(f"The last {total - found.entries:,} are not anchored, so could have been changed.")
    if read.last_erasure > found.entries:
        say("Among those is an erasure, so nothing vouches yet for the entries that it blanks.")
    if found.continued:
        say(
            f"The log went on: more was anchored on {minute(found.continued)}. This export says it "
            f"is from {minute(read.exported_at)}. "
            "If you got it later than that anchor, it is cut short."
        )
    settled = found.entries >= max(read.last_erasure, 1) and not found.continued
    click.get_current_context().exit(0 if settled else 3)


COMMANDS = [log_group]
