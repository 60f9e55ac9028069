"""Work on all cores, with a refusal that a person can act on if a child process is killed."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

from issuer_app.core.errors import Refusal
from verifier import processes
from verifier.processes import cores, follow_parent

__all__ = ["cores", "follow_parent", "on_all_cores"]

T = TypeVar("T")
R = TypeVar("R")


def on_all_cores(function: Callable[[T], R], items: Iterable[T], number: int) -> Iterator[R]:
    """Map `function` over `number` items on all cores. It must use no database or socket."""
    try:
        yield from processes.on_all_cores(function, items, number)
    except BrokenProcessPool:
        raise Refusal("A helper process was killed. Nothing is lost: run this again.") from None
