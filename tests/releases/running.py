"""Runs the product only through its public ways in, so these tests outlast any rearrangement."""

import os
import re
from contextlib import closing, contextmanager
from pathlib import Path
from unittest.mock import patch

from click.testing import CliRunner

from issuer_app.cli import main
from issuer_app.portal.app import create_app
from registry_contract.devchain import ChainServer, DevChain

ROOT = Path(__file__).parents[2]
RELEASE_1 = Path(__file__).parent / "release1"


def diploma(data, *arguments, passphrase=None):
    """Run the `diploma` command on a data folder, and give click's result."""
    words = [os.fspath(word) for word in ("--data", data, *arguments)]
    environment = {"DIPLOMA_PASSPHRASE": passphrase, "DIPLOMA_TIMEOUT": "30"}
    return CliRunner().invoke(main, words, env=environment, catch_exceptions=False)


def output_of(data, *arguments, passphrase=None):
    """The standard output of a `diploma` command that must succeed."""
    result = diploma(data, *arguments, passphrase=passphrase)
    assert result.exit_code == 0, result.output
    return result.stdout


@contextmanager
def portal_of(data):
    """The Flask application for a data folder, for the length of a `with` block."""
    with patch.dict(os.environ, DIPLOMA_DATA=os.fspath(data)):
        app = create_app()
    try:
        yield app
    finally:
        # A built-in chain that is left serving keeps Python from exiting.
        for extension in app.extensions.values():
            if hasattr(extension, "close"):
                extension.close()


def post_form(client, path, **fields):
    """Post with the client's CSRF token, and follow redirects."""
    token = re.search(r'name="csrf_token"[^>]* value="([^"]+)"', client.get("/sign-in").text)[1]
    return client.post(path, data={**fields, "csrf_token": token}, follow_redirects=True)


@contextmanager
def development_chain(path=None):
    """Serve the chain in that file, or a new one, on a free port. Gives its URL."""
    with closing(DevChain(path)) as chain, ChainServer(chain).in_background() as url:
        yield url
