"""Turning a failure that a person can mend into a message and exit code 1."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

import click
from sqlalchemy.exc import DBAPIError

from issuer_app.core.errors import Refusal
from registry_contract.errors import ChainError
from verifier.facts import Unavailable
from verifier.report import harmless


@contextmanager
def explained() -> Iterator[None]:
    try:
        yield
    except (Refusal, ChainError, Unavailable) as error:
        message = str(error)
    except DBAPIError as error:
        message = f"The database failed: {error.orig}. What was saved before is safe."
    except OSError as error:
        if error.errno in (None, errno.EPIPE):
            raise
        message = f"{error.filename or 'A file'}: {error.strerror}."
    else:
        return
    raise click.ClickException("\n".join(map(harmless, message.split("\n"))))
