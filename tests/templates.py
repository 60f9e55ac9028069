"""An installation that is set up once, and copied for each test. Setting up takes a second."""

import shutil
from contextlib import contextmanager

from registry_contract.devchain import ChainServer, DevChain
from tests.installation import Installation


class Template:
    """Has a registry and the school `north`. With `server`, its database is on PostgreSQL."""

    def __init__(self, folder, server=None):
        self._chain_file, self._server = folder / "chain.sqlite3", server
        chain = DevChain(self._chain_file)
        with ChainServer(chain).in_background() as url:
            self._original = Installation(folder / "host", url)
            self._database = server and server.new_database()
            if server:
                self._original.run("configure", "database_url", self._database)
            self._original.deploy().admit()
        chain.close()

    def chain(self, folder):
        """A copy of its chain, with a block of just now."""
        chain = DevChain(shutil.copy(self._chain_file, folder))
        with chain.request():
            chain.mine()
        return chain

    @contextmanager
    def installation(self, folder, url):
        """A copy, for the copy of the chain that is served at `url`."""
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
