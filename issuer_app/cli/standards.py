"""Badges, seals and a school's own sign-in."""

from pathlib import Path

import click

from issuer_app.awards import files, queries
from issuer_app.badges import credentials, status
from issuer_app.badges.keys import BadgeKey
from issuer_app.cli.terminal import (
    COMMAND_LINE,
    EXISTING_FILE,
    FOLDER,
    NEW_FILE,
    ask_passphrase,
    open_site,
    say,
    school_option,
)
from issuer_app.core.streams import read_at_most
from issuer_app.governance import connecting
from issuer_app.integrations import outside, providers, seals
from issuer_app.integrations.models import IdentityProvider, StoredSeal
from issuer_app.schools.services import get_school


@click.command()
@click.argument("diploma_id")
@school_option
@click.option("--out", type=NEW_FILE, required=True, help="The JSON file to write.")
@click.option("--show", metavar="KEY", multiple=True, help="A detail to include. Default: none.")
def badge(diploma_id: str, slug: str, out: Path, show: tuple[str, ...]) -> None:
    """Write a valid diploma as a signed Open Badge."""
    site = open_site()
    with site.transaction() as db:
        diploma = queries.get_diploma(db, get_school(db, slug), diploma_id)
        signed = credentials.badge_of(site, diploma, show, COMMAND_LINE)
    say(f"Wrote {files.write_file(out, signed)}.")


@click.command()
@click.argument("slug")
@click.option("--host-at", metavar="URL", help='The folder that further badges name, or "".')
@click.option("--out", type=FOLDER, help="Write the status lists there, for that folder.")
@click.option("--new-key", is_flag=True, help="Replace a leaked key. All earlier badges then fail.")
def badges(slug: str, host_at: str | None, out: Path | None, new_key: bool) -> None:
    """Show the school's key for badges, and where their status lists are."""
    site = open_site()
    with site.transaction() as db:
        hosted = get_school(db, slug)
        if new_key:
            connecting.replace_badge_key(site, hosted, COMMAND_LINE)
        if host_at is not None:
            connecting.host_status_lists(site, hosted, host_at, COMMAND_LINE)
    say(BadgeKey.of(site.vault, hosted).did, status.url_of(site, hosted, 0))
    if out:
        out.mkdir(parents=True, exist_ok=True)
        for name, data in status.to_publish(site, hosted).items():
            say(f"Wrote {files.write_file(out / name, data)}.")


@click.command()
@click.argument("slug")
@click.option("--pkcs12", type=EXISTING_FILE, help="A .p12 or .pfx file with key and certificate.")
@click.option(
    "--pkcs11",
    type=(EXISTING_FILE, str, str),
    metavar="MODULE TOKEN LABEL",
    help="A key in a token. Its PIN is asked for as a passphrase.",
)
@click.option("--timestamp", metavar="URL", default="", help="An RFC 3161 server, approved hereby.")
@click.option("--remove", is_flag=True, help="Stop sealing.")
def seal(
    slug: str,
    pkcs12: Path | None,
    pkcs11: tuple[Path, str, str] | None,
    timestamp: str,
    remove: bool,
) -> None:
    """Seal the school's further diplomas with its certificate, or show its seal."""
    from diploma_format.render.sealing.keys import TokenKey

    if sum(map(bool, (pkcs12, pkcs11, remove))) > 1 or (timestamp and not (pkcs12 or pkcs11)):
        raise click.UsageError(
            "Give one of --pkcs12, --pkcs11 and --remove; --timestamp with a key."
        )
    site = open_site()
    with site.transaction() as db:
        hosted = get_school(db, slug)
        if timestamp:
            outside.decide(db, timestamp, approved=True)
        if pkcs12:
            file = read_at_most(pkcs12, seals.MAX_FILE_BYTES)
            key = seals.key_in(file, ask_passphrase(str(pkcs12)))
            connecting.set_seal(site, hosted, key, timestamp, COMMAND_LINE)
        elif pkcs11:
            token = TokenKey(str(pkcs11[0].absolute()), *pkcs11[1:], ask_passphrase("the token"))
            connecting.set_seal(site, hosted, token, timestamp, COMMAND_LINE)
        elif remove:
            connecting.remove_seal(site, hosted, COMMAND_LINE)
    stored = site.db.get(StoredSeal, hosted.id)
    say(f"Sealed as {stored.subject}, until {stored.expires_at.date()}." if stored else "No seal.")


@click.command()
@click.argument("slug")
@click.option("--issuer", metavar="URL", help="The provider's, which is approved hereby.")
@click.option("--client-id", default="", help="Its secret is asked for as a passphrase.")
@click.option("--number-claim", default="", help="The claim that holds a student number.")
@click.option("--scopes", default="", help="Further scopes that this claim needs.")
@click.option(
    "--trust-addresses", is_flag=True, help="For a provider that sends no email_verified."
)
@click.option("--remove", is_flag=True, help="Stop using it.")
def sso(
    slug: str,
    issuer: str | None,
    client_id: str,
    number_claim: str,
    scopes: str,
    trust_addresses: bool,
    remove: bool,
) -> None:
    """Let the school's OpenID Connect provider sign in its staff and graduates."""
    if bool(issuer) != bool(client_id) or (issuer and remove):
        raise click.UsageError("Give --issuer together with --client-id, or else --remove.")
    site = open_site()
    with site.transaction() as db:
        hosted = get_school(db, slug)
        if issuer:
            outside.decide(db, issuer, approved=True)
            provider = IdentityProvider(
                issuer=issuer,
                client_id=client_id,
                number_claim=number_claim,
                scopes=scopes,
                trusts_addresses=trust_addresses,
            )
            secret = ask_passphrase(f"the client {client_id}")
            connecting.set_provider(site, hosted, provider, secret, COMMAND_LINE)
        elif remove:
            connecting.remove_provider(site, hosted, COMMAND_LINE)
    stored = site.db.get(IdentityProvider, hosted.id)
    say(
        f"Provider: {stored.issuer if stored else 'none'}",
        f"Redirect URI: {providers.redirect_uri(site.settings, hosted)}",
    )


@click.command("outside")
@click.option("--approve", metavar="URL", help="Let the portal contact this host and port.")
@click.option("--withdraw", metavar="URL", help="Stop that.")
def outside_addresses(approve: str | None, withdraw: str | None) -> None:
    """List the providers and timestamp servers that schools want the portal to contact."""
    with open_site().transaction() as db:
        for url, approved in ((approve, True), (withdraw, False)):
            if url:
                outside.decide(db, url, approved=approved)
        for one in outside.every(db):
            say(f"{'approved' if one.approved else 'not approved':13} {one.origin}  {one.asked_by}")


COMMANDS = [badge, outside_addresses]
OF_A_SCHOOL = [badges, seal, sso]
