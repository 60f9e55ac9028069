"""The `diploma` command. Each module here holds the subcommands of one subject."""

import errno
from pathlib import Path
from typing import Any

import click
from sqlalchemy.exc import DBAPIError

from issuer_app.cli import (
    accounts,
    audit,
    chain,
    cohorts,
    consent,
    demo,
    designs,
    diplomas,
    exports,
    issuing,
    operations,
    owner,
    privacy,
    registrar,
    schools,
    serving,
    standards,
    stolen_key,
    treasury,
)
from issuer_app.cli.terminal import FOLDER
from issuer_app.core.errors import Refusal
from issuer_app.installation.site import DEFAULT_FOLDER
from registry_contract.errors import ChainError
from verifier.facts import Unavailable
from verifier.report import harmless


class _Group(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (Refusal, ChainError, Unavailable) as error:
            message = str(error)
        except DBAPIError as error:
            message = f"The database failed: {error.orig}. What was saved before is safe."
        except OSError as error:
            if error.errno in (None, errno.EPIPE):
                raise
            message = f"{error.filename or 'A file'}: {error.strerror}."
        raise click.ClickException("\n".join(map(harmless, message.split("\n"))))


@click.group(cls=_Group, context_settings={"max_content_width": 100})
@click.option(
    "--data",
    type=FOLDER,
    default=DEFAULT_FOLDER,
    envvar="DIPLOMA_DATA",
    show_default=True,
    show_envvar=True,
    help="The folder with the database, keys and settings.",
)
@click.version_option(package_name="diploma-attestation")
def main(data: Path) -> None:
    """Issue and revoke diplomas that anyone can verify."""


for subject in (
    *(accounts, audit, chain, cohorts, consent, demo, designs, diplomas, exports, issuing),
    *(operations, owner, privacy, registrar, schools, serving, standards, stolen_key, treasury),
):
    for command in subject.COMMANDS:
        main.add_command(command)
