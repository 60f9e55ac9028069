"""Our scripts for other people's JavaScript checkers, which `make tools` installs."""

import os
import shutil

import pytest

from tests.tools import ROOT, require


def command_for(script, folder):
    """The script is copied to where it finds the packages."""
    packages = ROOT / ".tools" / "node_modules"
    if not (packages / "oidc-provider").exists():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("The JavaScript checkers are not installed: run make tools")
    if not (folder / "node_modules").exists():
        (folder / "node_modules").symlink_to(packages)
    return [require("node"), shutil.copy(script, folder)]
