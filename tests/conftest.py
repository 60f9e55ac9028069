"""Setting up the run. The process that only hands tests out imports nothing heavy."""

import os
import shutil
import tempfile
from pathlib import Path

import pytest

from verifier.processes import cores

_MEMORY = Path("/dev/shm")
_ROOM_NEEDED = 4 * 2**30


@pytest.hookimpl(tryfirst=True)
def pytest_configure(config):
    _keep_files_in_memory()
    if hasattr(config, "workerinput") or not config.getoption("numprocesses"):
        config.pluginmanager.import_plugin("tests.fixtures")


def pytest_xdist_auto_num_workers():
    """One more than the cores, since many tests wait for other processes."""
    return cores() + 1


def _keep_files_in_memory():
    """Put temporary files where waiting for the disk costs nothing, if there is such a place."""
    if "TMPDIR" in os.environ or not os.access(_MEMORY, os.W_OK):
        return
    runs_programs = not os.statvfs(_MEMORY).f_flag & os.ST_NOEXEC
    if runs_programs and shutil.disk_usage(_MEMORY).free > _ROOM_NEEDED:
        os.environ["TMPDIR"] = tempfile.tempdir = str(_MEMORY)
