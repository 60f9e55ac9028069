import pytest

from tests.releases.stored import OldInstallation


@pytest.fixture
def old(tmp_path):
    """A fresh copy of the installation that release 1 made."""
    return OldInstallation(tmp_path)
