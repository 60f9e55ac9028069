"""An installation that is set up once, and copied for each test. Setting up takes a second."""

import shutil
import time
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from registry_contract.devchain import DevChain
from tests import chains
from tests.direct_lines import RepeatingChain
from tests.installation import Installation
from tests.tools import find
from verifier.rpc import Node as Rpc


class Template:
    """Has a registry and the school `north`. With `server`, its database is on PostgreSQL.

    Its chain lasts as long as the `ExitStack` that is given as `running`.
    """

    def __init__(self, folder, running, server=None):
        self.chain = chain = (_RewoundAnvil if find("anvil") else _CopiedChain)(running)
        self._server = server
        self._original = Installation(folder / "host", chain.url)
        self._database = server and server.new_database()
        if server:
            self._original.run("configure", "database_url", self._database)
        self._original.deploy().admit()
        chain.keep()

    @contextmanager
    def installation(self, folder, url):
        """A copy, for its chain, which is served at `url`."""
        copy = Installation(shutil.copytree(self._original.folder, folder), url)
        copy.owners = dict(self._original.owners)
        changes = {self._original.url: url}
        if self._server:
            changes[self._database] = self._server.new_database(like=self._database)
        for path in copy.data.glob("*.json"):
            for old, new in changes.items():
                path.write_text(path.read_text().replace(old, new))
        yield copy
        if self._server:
            self._server.drop(changes[self._database])


class _RewoundAnvil:
    """One anvil for test after test, each of which finds it in the same state."""

    def __init__(self, running):
        self.url = running.enter_context(chains.quick_chain())
        self._request = Rpc(self.url).request

    def keep(self):
        """Note the state from which each test starts."""
        self._kept = self._request("evm_snapshot")

    @contextmanager
    def as_kept(self):
        """Give the URL of a chain in that state, with a block of just now."""
        assert self._request("evm_revert", self._kept)
        self.keep()
        self._request("evm_setTime", int(time.time()))
        self._request("evm_mine")
        yield self.url


class _CopiedChain:
    """The same with the development chain itself, where anvil is not installed."""

    def __init__(self, running):
        self._file = Path(running.enter_context(TemporaryDirectory())) / "chain.sqlite3"
        chain = running.enter_context(closing(DevChain(self._file)))
        self.url = running.enter_context(RepeatingChain(chain).in_background())

    def keep(self):
        """Its file holds the state."""

    @contextmanager
    def as_kept(self):
        with (
            TemporaryDirectory() as folder,
            closing(DevChain(shutil.copy(self._file, folder))) as chain,
            RepeatingChain(chain).in_background() as url,
        ):
            Rpc(url).request("evm_mine")
            yield url
