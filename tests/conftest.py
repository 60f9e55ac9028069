import os

import pytest
from argon2 import PasswordHasher
from hypothesis import HealthCheck, settings

from issuer_app.accounts import services as accounts
from tests import chains, servers, unattended
from tests.installation import Installation
from tests.portal import Portal

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[*HealthCheck]
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch, tmp_path_factory):
    """No test reads or writes the settings of whoever runs it."""
    for name in [name for name in os.environ if name.startswith("DIPLOMA_")]:
        monkeypatch.delenv(name)
    monkeypatch.setattr(accounts, "_HASHER", PasswordHasher(1, 8, 1))  # Argon2, but quick.
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path_factory.mktemp("config")))


@pytest.fixture
def chain_url():
    with chains.development_chain() as url:
        yield url


@pytest.fixture
def anvil_url():
    with chains.anvil() as url:
        yield url


@pytest.fixture
def world(chain_url):
    return chains.World(chain_url)


@pytest.fixture(scope="module")
def shared_world():
    """For tests that only add diplomas of their own."""
    with chains.development_chain() as url:
        yield chains.World(url)


@pytest.fixture
def host(tmp_path, chain_url):
    """An installation with a registry and the school `north`."""
    return Installation(tmp_path / "host", chain_url).deploy().admit()


@pytest.fixture(scope="session")
def postgresql():
    with servers.postgresql() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def any_host(request, tmp_path, chain_url):
    """`host`, on each of the databases."""
    installation = Installation(tmp_path / "host", chain_url)
    if request.param == "postgresql":
        url = request.getfixturevalue("postgresql").new_database()
        installation.run("configure", "database_url", url)
    return installation.deploy().admit()


@pytest.fixture
def portal(any_host):
    with any_host.site() as site:
        yield Portal(any_host, site)


@pytest.fixture(params=["anvil", "hardhat"])
def other_node_url(request, tmp_path_factory):
    """Each of the nodes that are not ours."""
    on_anvil = request.param == "anvil"
    with chains.anvil() if on_anvil else chains.hardhat(tmp_path_factory.mktemp("hardhat")) as url:
        yield url


@pytest.fixture
def station(tmp_path):
    with unattended.station(tmp_path) as found:
        yield found
