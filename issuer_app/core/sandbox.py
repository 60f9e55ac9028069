"""Opening users' PDFs, images and fonts in child processes, with limits on memory and time.

A small file can make a library take gigabytes or hours. Here that ends one child, and the caller
gets a refusal. Children are reused, since starting one takes longer than most work.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Hashable, Iterator
from contextlib import closing, contextmanager, suppress
from hashlib import sha256
from typing import IO, TypeVar, cast

from issuer_app.core import sandbox_child
from issuer_app.core.errors import Refusal

T = TypeVar("T")

CPU_SECONDS = 10

_CHILDREN = 2
_PATIENCE = 1.8  # Seconds on the clock for each of computing, the wait for a child included.
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; import issuer_app.core.sandbox_child as c; c.main()"
)
_BY_OTHERS = [-getattr(signal, name) for name in ("SIGTERM", "SIGALRM") if hasattr(signal, name)]


class TooHeavy(Refusal):
    def __init__(self) -> None:
        super().__init__(
            "A PDF, image or font here takes too much memory or time to open. "
            "Save it in a simpler form: flattened, or at a lower resolution."
        )


class Busy(Refusal):
    def __init__(self) -> None:
        super().__init__(
            "The file could not be opened in time. It may be too complex, or the server busy. "
            "Try again in a minute."
        )


class Child:
    """One process. Functions, their arguments and their results must be picklable."""

    def __init__(self) -> None:
        # Without the environment's secrets, which it has no use for.
        env = {name: value for name, value in os.environ.items() if not name.startswith("DIPLOMA_")}
        pipe, command = subprocess.PIPE, [sys.executable, "-I", "-c", _START, *sys.path]
        self._process = subprocess.Popen(  # noqa: S603
            command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=env
        )
        self._pipes = cast(list[IO[bytes]], [self._process.stdin, self._process.stdout])
        self._kept: Hashable = None
        self._used_at, self.waited = time.monotonic(), 0.0

    def run(
        self, function: Callable[..., T], *arguments: object, seconds: float = CPU_SECONDS
    ) -> T:
        """Call `function` there, and return or raise what it does."""
        call = pickle.dumps((function, arguments))
        state = self._kept if function is sandbox_child.on_kept else None
        if (name := (state, sha256(call).digest())) in _too_heavy:
            raise TooHeavy
        timer = threading.Timer(seconds * _PATIENCE - self.waited, self._process.terminate)
        timer.start()
        try:
            pickle.dump((seconds, call), self._pipes[0])
            self._pipes[0].flush()
            result, error = pickle.load(self._pipes[1])  # noqa: S301 - From our own child.
        except (EOFError, OSError, pickle.UnpicklingError):
            if self._process.wait() in _BY_OTHERS:
                raise Busy from None
            _too_heavy.append(name)
            raise TooHeavy from None
        except BaseException:
            self.close()  # Or the next caller would get this one's answer.
            raise
        finally:
            timer.cancel()
            self._used_at, self.waited = time.monotonic(), 0
        if error:
            kind, given, attributes = error
            raised = kind.__new__(kind)
            raised.args = given
            vars(raised).update(attributes)
            raise raised
        return cast(T, result)

    def keep(self, key: Hashable, factory: Callable[..., object], *arguments: object) -> None:
        """Make an object there for `call`, unless the one with this key is there still."""
        if self._kept != key:
            self._kept = None
            self.run(sandbox_child.keep, factory, *arguments)
            self._kept = key

    def call(self, method: Callable[..., T], *arguments: object, seconds: float = CPU_SECONDS) -> T:
        """Call a method of the kept object."""
        return cast(T, self.run(sandbox_child.on_kept, method, *arguments, seconds=seconds))

    @property
    def is_ready(self) -> bool:
        fresh = time.monotonic() - self._used_at < sandbox_child.IDLE_SECONDS / 2
        return fresh and self._process.poll() is None

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self.let_go()

    def let_go(self) -> None:
        for pipe in self._pipes:
            with suppress(OSError):
                pipe.close()


def run(function: Callable[..., T], *arguments: object, seconds: float = CPU_SECONDS) -> T:
    """Call `function` in a child. Raises `TooHeavy` or `Busy` if that does not finish."""
    with child() as one:
        return one.run(function, *arguments, seconds=seconds)


@contextmanager
def child() -> Iterator[Child]:
    """One of the shared children, for a moment."""
    started = time.monotonic()
    with _turn(_pool.shared):
        try:
            one = _pool.idle.pop()
        except IndexError:
            one = Child()
        if not one.is_ready:
            one.close()
            one = Child()
        one.waited = time.monotonic() - started
        try:
            yield one
        finally:
            _pool.idle.append(one)


@contextmanager
def fresh_child() -> Iterator[Child]:
    """A child that ends with the block: for long work, or what must not stay in memory."""
    with _turn(_pool.alone), closing(Child()) as one:
        yield one


@contextmanager
def _turn(places: threading.Semaphore) -> Iterator[None]:
    if not places.acquire(timeout=CPU_SECONDS * 1.5):
        raise Busy
    try:
        yield
    finally:
        places.release()


class _Pool:
    def __init__(self) -> None:
        self.idle: list[Child] = []
        self.reset()

    def reset(self) -> None:
        """After a fork, the parent's children are not this process's."""
        while self.idle:
            self.idle.pop().let_go()
        self.shared, self.alone = threading.Semaphore(_CHILDREN), threading.Semaphore(_CHILDREN)


_pool = _Pool()
# Hashes of calls, so that a page which is loaded again gets its refusal at once.
_too_heavy: deque[Hashable] = deque(maxlen=200)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.reset)
