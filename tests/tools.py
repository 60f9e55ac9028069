"""Finding the outside programs that some tests need."""

import os
import shutil
import socket
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
_EXTRA_PATH = [
    ROOT / ".tools" / "bin",
    Path(sys.executable).parent,
    Path("/usr/sbin"),
    *sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True),
]


def require(program):
    """The program's path. Without it the test skips on a laptop, and fails in CI."""
    path = os.pathsep.join([*map(str, _EXTRA_PATH), os.environ.get("PATH", "")])
    found = shutil.which(program, path=path)
    if found is None:
        if os.environ.get("CI"):
            pytest.fail(f"{program} must be installed in CI")
        pytest.skip(f"{program} is not installed")
    return found


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
