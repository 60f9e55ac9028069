"""Importing this goes once through issuing and the portal, for the sake of `forking`."""

import gc
import tempfile
from pathlib import Path

import pytest

from tests import chains, shortcuts
from tests.installation import Installation
from tests.portal import Portal

shortcuts.take_all(pytest.MonkeyPatch())
with tempfile.TemporaryDirectory() as folder, chains.quick_chain() as url:
    host = Installation(Path(folder), url).deploy().admit()
    host.revoke(host.issue()["diplomas"][0]["id"])
    with host.site() as site:
        Portal(host, site).work(1)
gc.freeze()
