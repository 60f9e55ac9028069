"""What runs inside a sandbox: it sets its own limits, and then answers one call after another."""

import os
import pickle
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

MAX_BYTES = 1_000_000_000
IDLE_SECONDS = 300
OUT_OF_MEMORY = 3  # The exit status.

_kept: list[Any] = []


def keep(factory: Any, *arguments: Any) -> None:
    _kept.clear()  # First, so that two large files are never open at once.
    _kept.append(factory(*arguments))


def on_kept(function: Any, *arguments: Any) -> Any:
    return function(_kept[0], *arguments)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # It ends when its parent's pipe does.
    calls, answers = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not get among the answers.
    _limit("RLIMIT_AS", MAX_BYTES)
    _limit("RLIMIT_CORE", 0)
    with suppress(OSError):  # If the machine runs short, the kernel ends this and not the portal.
        Path("/proc/self/oom_score_adj").write_text("1000")
    alarm = getattr(signal, "alarm", int)
    try:
        while True:
            alarm(IDLE_SECONDS)
            seconds, call = pickle.load(calls)  # noqa: S301 - From its own parent.
            alarm(0)
            function, arguments = pickle.loads(call)  # noqa: S301
            del call
            _limit("RLIMIT_CPU", int(time.process_time() + seconds) + 1)
            pickle.dump(_outcome(function, arguments), answers)
            answers.flush()
    except MemoryError:
        os._exit(OUT_OF_MEMORY)


def _outcome(function: Any, arguments: tuple[Any, ...]) -> tuple[Any, Any]:
    """The result, or the exception in parts, since not every one can be pickled whole."""
    try:
        return function(*arguments), None
    except Exception as error:  # noqa: BLE001 - The parent raises it.
        cause: BaseException | None = error
        while cause:
            if isinstance(cause, MemoryError):
                raise MemoryError from None
            cause = cause.__context__
        return None, (type(error), error.args, vars(error))


def _limit(name: str, value: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # Windows and macOS have only the timeout.
        import resource

        which = getattr(resource, name)
        resource.setrlimit(which, (value, resource.getrlimit(which)[1]))
