"""The fixtures that all tests share. `conftest` loads them in each process that runs tests."""

import gc
import os
from contextlib import ExitStack
from functools import cache

import pytest
from hypothesis import HealthCheck, settings

from issuer_app.installation.preloading import import_everything
from tests import chains, servers, shortcuts, unattended
from tests.portal import Portal
from tests.templates import Template

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[*HealthCheck]
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Spare the garbage collector all that imports have made, as the command does."""
    import_everything()
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session", autouse=True)
def _shortcuts():
    with pytest.MonkeyPatch.context() as patch:
        shortcuts.take_all(patch)
        yield


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch, tmp_path_factory):
    """No test reads or writes the settings of whoever runs it."""
    for name in [name for name in os.environ if name.startswith("DIPLOMA_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path_factory.mktemp("config")))


@pytest.fixture(scope="session")
def templates(tmp_path_factory):
    with ExitStack() as running:
        yield cache(lambda server: Template(tmp_path_factory.mktemp("template"), running, server))


@pytest.fixture
def template(request, templates):
    """For the database that the test runs on."""
    chosen = getattr(request.node, "callspec", None) and request.node.callspec.params.get(
        "any_host"
    )
    return templates(request.getfixturevalue("postgresql") if chosen == "postgresql" else None)


@pytest.fixture
def chain_url(request):
    """An empty chain for development or, in a test that has a host, the one with its registry."""
    if {"host", "any_host"} & set(request.fixturenames):
        with request.getfixturevalue("template").chain.as_kept() as url:
            yield url
    else:
        with chains.quick_chain() as url:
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
def host(template, tmp_path, chain_url):
    """An installation with a registry and the school `north`."""
    with template.installation(tmp_path / "host", chain_url) as installation:
        yield installation


@pytest.fixture(scope="session")
def postgresql():
    with servers.postgresql() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def any_host(template, tmp_path, chain_url):
    """`host`, on each of the databases."""
    with template.installation(tmp_path / "host", chain_url) as installation:
        yield installation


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
