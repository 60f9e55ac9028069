"""Doing things piece by piece: large files and long queries."""

import errno
import os
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TypeVar

from zipstream import ZIP_DEFLATED, ZipStream

T = TypeVar("T")
Member = tuple[str, bytes | Iterable[bytes]]


def batches(items: Sequence[T], size: int = 500) -> Iterator[Sequence[T]]:
    """The default size keeps a query within any database's limit on parameters."""
    return (items[start : start + size] for start in range(0, len(items), size))


def read_at_most(path: Path, limit: int) -> bytes:
    """Read a file, but only so far that its reader can see that it is over `limit`."""
    with path.open("rb") as stream:
        return stream.read(min(path.stat().st_size or limit, limit) + 1)  # A pipe has no size.


def chunks_of(path: Path) -> Iterator[bytes]:
    with path.open("rb") as stream:
        yield from iter(lambda: stream.read(2**20), b"")


def zip_stream(members: Iterable[Member]) -> Iterator[bytes]:
    """A ZIP file in chunks, holding one member in memory at a time."""
    archive = ZipStream(compress_type=ZIP_DEFLATED, compress_level=1)
    for name, content in members:
        archive.add(content, name)
        yield from archive.all_files()
    yield from archive.finalize()


@contextmanager
def new_private_file(path: Path) -> Iterator[IO[bytes]]:
    """A file that appears whole or not at all, and never over another."""
    if path.exists():
        raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), path)
    if not path.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), path.parent)
    handle, partial = tempfile.mkstemp(".partial", f"{path.name}.", path.parent)
    try:
        with open(handle, "wb") as stream:
            yield stream
            stream.flush()
            os.fsync(handle)
        os.replace(partial, path)
    finally:
        Path(partial).unlink(missing_ok=True)


def packed(groups: Iterable[Sequence[T]], size: int) -> Iterator[list[T]]:
    """The groups' items in batches of at most `size`. Only a group larger than that is split."""
    batch: list[T] = []
    for part in (part for group in groups for part in batches(group, size)):
        if len(batch) + len(part) > size:
            yield batch
            batch = []
        batch += part
    if batch:
        yield batch
