"""`diploma` in a process of its own, which is forked from one that has already warmed up.

Imports and first uses take a new process several seconds. The tests of the story, of installing
and of the deployment pay that, and so notice a missing import. The others start theirs here.
"""

import multiprocessing
import os
import signal
import sys
from contextlib import chdir, contextmanager, suppress

from issuer_app.cli import main
from issuer_app.worker import supervisor
from tests.tools import ROOT

_SERVER = multiprocessing.get_context("forkserver")
_SERVER.set_forkserver_preload([__name__, "tests.warming"])


@contextmanager
def forked(*arguments, first=None):
    """Give the running process, with its `stdout`, and in the end kill all that it has started.

    `first` is called in it before the command, and must be picklable.
    """
    reading, writing = _SERVER.Pipe(duplex=False)
    words = [*map(os.fspath, arguments)]
    process = _SERVER.Process(
        target=_run, args=(words, os.getcwd(), dict(os.environ), writing, first)
    )
    with chdir(ROOT), writing:  # The server finds its modules by the folder that it starts in.
        process.start()
    with reading, open(reading.fileno(), closefd=False) as process.stdout:
        try:
            yield process
        finally:
            process.kill()
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.join()


def finished(*arguments, code=0, first=None):
    """Run the command to its end, which must be with this exit code, and give its output."""
    with forked(*arguments, first=first) as process:
        output = process.stdout.read()
        process.join()
    assert process.exitcode == code, output
    return output


def _run(words, folder, environment, output, first):
    os.setsid()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    os.dup2(output.fileno(), sys.stdout.fileno())
    supervisor._SPAWN = multiprocessing.get_context("fork")
    if first:
        first()
    main(words, prog_name="diploma")
