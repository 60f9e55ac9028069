import shutil
from contextlib import closing, contextmanager

import pytest

from registry_contract.devchain import ChainServer, DevChain
from tests import chains
from tests.registry_contract.stage import Stage


@contextmanager
def _serving(path):
    with closing(DevChain(path)) as chain, ChainServer(chain).in_background() as url:
        yield url


@pytest.fixture(scope="session")
def copy_of_two_schools(tmp_path_factory):
    """Opens a stage on py-evm. Copying a chain's file is much quicker than deploying again."""
    template = tmp_path_factory.mktemp("template") / "chain"
    with _serving(template) as url:
        address = Stage(url).with_two_schools().registry.address

    @contextmanager
    def open_copy():
        with _serving(shutil.copy(template, tmp_path_factory.mktemp("chain"))) as url:
            yield Stage(url, address)

    return open_copy


@pytest.fixture
def chain_url():
    """The contract and its client are tested on py-evm, which no other chain stands in for here."""
    with _serving(None) as url:
        yield url


@pytest.fixture
def stage(copy_of_two_schools):
    with copy_of_two_schools() as fresh:
        yield fresh


@pytest.fixture
def registry(stage):
    return stage.registry


@pytest.fixture(scope="session")
def shared_anvil_url():
    """For tests that deploy a registry of their own and leave the node's settings alone."""
    with chains.anvil() as url:
        yield url


@pytest.fixture
def anvil_stage(anvil_url):
    return Stage(anvil_url).with_two_schools()
