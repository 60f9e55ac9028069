import subprocess
import sys

import pytest

from verifier.processes import cores

_INTERRUPTED_WHILE_FORKING = """
import os, signal
from verifier.processes import on_all_cores

os.register_at_fork(after_in_parent=lambda: os.killpg(0, signal.SIGINT))
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    print(list(on_all_cores(abs, range(100), 100)))
except KeyboardInterrupt:
    print("stopped")
"""


@pytest.mark.skipif(sys.platform != "linux" or cores() < 2, reason="nothing would be forked")
def test_ctrl_c_while_the_children_start_stops_all_of_them_quietly():
    command = [sys.executable, "-c", _INTERRUPTED_WHILE_FORKING]
    done = subprocess.run(
        command, capture_output=True, text=True, timeout=60, start_new_session=True
    )
    assert (done.stdout, done.stderr) == ("stopped\n", "")
