"""`diploma stolen-key`"""

import json
from collections.abc import Sequence
from datetime import UTC, datetime

import click

from diploma_format.record import iso_time
from issuer_app.awards import revoking
from issuer_app.awards.revoking import Targets
from issuer_app.cli import owner
from issuer_app.cli.diploma_options import warn_of_missing
from issuer_app.cli.owner import OWNER, renew_signer
from issuer_app.cli.signing_options import Sender, Signing, signing_options
from issuer_app.cli.terminal import json_option, open_site, say, school_option
from issuer_app.core.errors import Refusal
from issuer_app.governance import stolen_key
from issuer_app.governance.stolen_key import Finding, Remedy
from issuer_app.issuing import reconciling
from issuer_app.schools import services as schools
from issuer_app.schools.models import School
from verifier.wording import count, minute

_TIMES = [
    "%Y-%m-%d",
    *(f"%Y-%m-%d{gap}%H:%M{rest}" for gap in "T " for rest in ("", ":%S", "%z", ":%S%z")),
]


@click.command("stolen-key")
@school_option
@click.option("--accept", metavar="DIGEST", multiple=True, help="This change was the school's own.")
@click.option(
    "--accept-before",
    type=click.DateTime(_TIMES),
    metavar="TIME",
    help="Take all changes before this time as the school's own. With no offset, it is UTC.",
)
@click.option("--undo", is_flag=True, help="Replace the signer, then undo the other changes.")
@click.option("--keep-signer", is_flag=True, help="With --undo: it has been replaced already.")
@json_option
@signing_options
def stolen_key_command(
    slug: str,
    accept: tuple[str, ...],
    accept_before: datetime | None,
    undo: bool,
    keep_signer: bool,
    as_json: bool,
    signing: Signing,
) -> None:
    """List what was issued or revoked on chain without the school's records knowing."""
    site = open_site()
    school = schools.get_school(site.db, slug)
    if undo and as_json:
        raise click.UsageError("--json only lists; leave it out with --undo.")
    sender = signing.as_owner(site, schools.refresh(site, school)) if undo else None
    if sender and not keep_signer:
        renew_signer(sender, school)  # First, so that the list below is final.

    reconciling.reconcile(site, [school])
    findings = stolen_key.investigate(site, school)
    accepted = _chosen(findings, accept, accept_before)
    with site.transaction():
        stolen_key.accept(site.db, school, accepted)
    if accepted:  # With them goes whatever shared their transactions.
        left = stolen_key.investigate(site, school)
        findings = [finding for finding in left if finding not in accepted]
        warn_of_missing(site.db, school)
    if as_json:
        click.echo(json.dumps({"findings": [_json(finding) for finding in findings]}))
        return
    say(
        *map(_line, findings), f"{count(len(findings), 'change')} unknown to the records.", err=undo
    )
    if sender:
        _undo(sender, school, findings)
    elif any(finding.remedy is not Remedy.LEAVE for finding in findings):
        say("Take those that are the school's own with --accept, and undo the rest with --undo.")


def _chosen(
    findings: Sequence[Finding], digests: Sequence[str], before: datetime | None
) -> list[Finding]:
    wanted = {digest.lower().removeprefix("0x") for digest in digests}
    if strays := wanted - {finding.digest.hex() for finding in findings}:
        raise Refusal(f"{min(strays)} is not among the changes unknown to the records.")
    limit = before or datetime.min  # noqa: DTZ901
    limit = limit.replace(tzinfo=limit.tzinfo or UTC)
    return [one for one in findings if one.digest.hex() in wanted or one.time < limit]


def _undo(sender: Sender, school: School, findings: Sequence[Finding]) -> None:
    site = sender.site
    forged = [one.digest for one in findings if one.remedy is Remedy.REVOKE]
    wronged = [one.digest for one in findings if one.remedy is Remedy.REINSTATE]
    with site.transaction() as db:
        revoking.decide(db, school.id, Targets(digests=forged), stolen_key.UNDO_REASON, OWNER)
    done = f"Revoked {len(forged):,} and reinstated {len(wronged):,}."
    owner.undo(sender, school, forged, Targets(digests=wronged), done)


def _line(finding: Finding) -> str:
    what = f"{finding.action} {finding.digest.hex()} ({finding.subject})"
    return f"{minute(finding.time)}  {what}: {finding.remedy}"


def _json(finding: Finding) -> dict[str, str]:
    return {**vars(finding), "digest": finding.digest.hex(), "time": iso_time(finding.time)}


COMMANDS = [stolen_key_command]
