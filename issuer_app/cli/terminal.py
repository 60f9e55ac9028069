"""What the `diploma` subcommands share: the installation, prompts, and safe output."""

import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from diploma_format.translation import N_
from issuer_app.chain.keys import check_passphrase
from issuer_app.core.errors import Refusal
from issuer_app.installation.site import Site
from verifier.report import harmless

COMMAND_LINE = N_("the command line")  # Who acts, as far as the records can tell.
PASSPHRASE_VARIABLE = "DIPLOMA_PASSPHRASE"  # noqa: S105 - a variable's name.

EXISTING_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
NEW_FILE = click.Path(dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)

school_option = click.option("--school", "slug", metavar="SLUG", required=True, help="The school.")
issuer_option = click.option(
    "--school", metavar="SLUG|ADDRESS", required=True, help="Any school in the registry."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def data_folder() -> Path:
    return Path(click.get_current_context().find_root().params["data"])


def open_site(*, create: bool = False) -> Site:
    """The installation named by --data, open until the command ends."""
    return click.get_current_context().with_resource(Site(data_folder(), create=create))


@contextmanager
def progress_bar(what: str, unit: str = "diplomas") -> Iterator[Callable[[int, int], None]]:
    """A function to call with how many are done, of how many. Draws only on a terminal."""
    from tqdm import tqdm

    with tqdm(desc=what, unit=f" {unit}", disable=None, delay=0.5, leave=False) as bar:

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield show


def say(*lines: str, err: bool = False) -> None:
    """Print lines that may hold other people's text."""
    for line in lines:
        click.echo(harmless(line), err=err)


def ask_passphrase(what: str, *, new: bool = False) -> str:
    passphrase = os.environ.get(PASSPHRASE_VARIABLE)
    if passphrase is None:
        if not sys.stdin.isatty():
            raise Refusal(f"Set {PASSPHRASE_VARIABLE} to the passphrase for {what}.")
        prompt = f"Passphrase for {what}"
        passphrase = str(click.prompt(prompt, hide_input=True, confirmation_prompt=new, err=True))
    if new:
        check_passphrase(passphrase)
    return passphrase


def print_diplomas(
    diplomas: Iterable[dict[str, Any]], transactions: list[str] | None = None
) -> None:
    """Print one JSON object piece by piece, as a cohort's may exceed the memory allowed."""
    stream = sys.stdout
    stream.write('{"diplomas": [')
    for position, diploma in enumerate(diplomas):
        stream.write(", " * bool(position) + json.dumps(diploma))
    rest = "" if transactions is None else f', "transactions": {json.dumps(transactions)}'
    stream.write(f"]{rest}}}\n")
    stream.flush()
