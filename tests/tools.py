"""Finding the outside programs that some tests need."""

import os
import shutil
import socket
import sys
from contextlib import suppress
from itertools import cycle
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
_EXTRA_PATH = [
    ROOT / ".tools" / "bin",
    Path(sys.executable).parent,
    Path("/usr/sbin"),
    *sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True),
]
_FIRST_PORT = 12_000 + 500 * (os.getpid() % 40)  # Workers start together, so theirs differ.
_PORTS = cycle(range(_FIRST_PORT, _FIRST_PORT + 500))


def find(program):
    """The program's path, or None."""
    path = os.pathsep.join([*map(str, _EXTRA_PATH), os.environ.get("PATH", "")])
    return shutil.which(program, path=path)


def require(program):
    """The program's path. Without it the test skips on a laptop, and fails in CI."""
    found = find(program)
    if found is None:
        if os.environ.get("CI"):
            pytest.fail(f"{program} must be installed in CI")
        pytest.skip(f"{program} is not installed")
    return found


def free_port():
    """A port below those that the system hands out, so that no connection takes it meanwhile."""
    while True:
        with socket.socket() as probe, suppress(OSError):
            probe.bind(("127.0.0.1", port := next(_PORTS)))
            return port
