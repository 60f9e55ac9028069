"""`diploma demo`"""

import shlex
import sys
from pathlib import Path

import click

from issuer_app.accounts.models import Role
from issuer_app.accounts.services import grant_access
from issuer_app.cli.serving import DEFAULT_PORT, run_portal
from issuer_app.cli.terminal import FOLDER, open_site, say
from issuer_app.demo import last_act, story


@click.command()
@click.option("--no-serve", is_flag=True, help="Exit at the end, even on a terminal.")
@click.option("--rpc", metavar="URL", help="A development node with unlocked, funded accounts.")
@click.option("--out", type=FOLDER, help="Where the PDFs go. Default: beside the data folder.")
def demo(no_serve: bool, rpc: str | None, out: Path | None) -> None:
    """Deploy, admit a school, issue, revoke and verify, on a development chain."""
    site = open_site(create=True)
    # Not inside the data folder, which holds diplomas only encrypted.
    out = (out or site.folder.resolve().with_name(f"{site.folder.resolve().name}-pdfs")).absolute()
    school = story.set_up(say, site, rpc)
    story.issue_and_check(say, site, school, out)
    last_act.play(say, site.chain.urls)

    serving = sys.stdout.isatty() and not no_serve
    say("", f"The PDFs are in {out}.")
    say("While the portal runs, check them with:" if serving else "To check them yourself:")
    if not serving and not site.settings.rpc:
        say(f"  {_command('diploma', '--data', site.folder, 'chain')} &")
    say(f"  {_command('diploma-verify', '--trust', site.trust_file, out)}")
    if not serving:
        say("", "To start the portal:", f"  {_command('diploma', '--data', site.folder, 'serve')}")
    say("", "Sign in to the portal. Each run of the demo sets new passwords.")
    for email, employer, role in (
        ("registrar@example.edu", school, Role.APPROVER),
        ("operator@example.org", None, Role.OPERATOR),
    ):
        with site.transaction():
            password = grant_access(site.db, employer, email, role)
        say(f"  as {role}, with {email} and the password {password}")
    say("  as a student, with a link from the portal's outbox page")
    if serving:
        run_portal(site, "127.0.0.1", story.free_port(DEFAULT_PORT))


def _command(program: str, *arguments: object) -> str:
    """A command line that works whether or not the virtual environment is active."""
    installed = Path(sys.executable).with_name(program)
    words = [installed if installed.exists() else program, *arguments]
    here = Path.cwd()
    return shlex.join(
        str(word.relative_to(here) if isinstance(word, Path) and here in word.parents else word)
        for word in words
    )


COMMANDS = [demo]
