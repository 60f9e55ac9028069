"""A code's details, as a tree in which any branch can be replaced by its hash."""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple, Union

from diploma_format.code.encoding import NODE_BYTES, SALT_BYTES, Reader, tagged, text

_HIDDEN, _OPEN = b"\0", b"\1"


class Detail(NamedTuple):
    salt: bytes
    key: str
    value: str


class Hidden(NamedTuple):
    hash: bytes


class Pair(NamedTuple):
    left: Branch
    right: Branch


Branch = Union[Detail, Hidden, Pair]


def build(details: Sequence[Detail]) -> Branch:
    """The tree over one or more details, all of them shown."""
    if len(details) == 1:
        return details[0]
    half = _left_size(len(details))
    return Pair(build(details[:half]), build(details[half:]))


def read(reader: Reader, count: int) -> Branch:
    """Read the branch that stands for `count` details."""
    if not reader.number(0, 1):
        return Hidden(reader.take(NODE_BYTES))
    if count == 1:
        return Detail(reader.take(SALT_BYTES), reader.text(), reader.text())
    half = _left_size(count)
    return Pair(read(reader, half), read(reader, count - half))


def written(branch: Branch) -> bytes:
    if isinstance(branch, Hidden):
        return _HIDDEN + branch.hash
    if isinstance(branch, Detail):
        return _OPEN + branch.salt + text(branch.key) + text(branch.value)
    return _OPEN + written(branch.left) + written(branch.right)


def hash_of(branch: Branch) -> bytes:
    """The branch's hash, which is the same whatever is hidden in it."""
    if isinstance(branch, Hidden):
        return branch.hash
    if isinstance(branch, Detail):
        return tagged(b"detail", branch.salt, text(branch.key), text(branch.value))[:NODE_BYTES]
    return tagged(b"details", hash_of(branch.left), hash_of(branch.right))[:NODE_BYTES]


def shown(branch: Branch) -> Iterator[Detail]:
    if isinstance(branch, Detail):
        yield branch
    elif isinstance(branch, Pair):
        yield from shown(branch.left)
        yield from shown(branch.right)


def showing(branch: Branch, keys: Container[str]) -> Branch:
    """The shortest form of the branch that shows the details with these keys."""
    if not any(detail.key in keys for detail in shown(branch)):
        return Hidden(hash_of(branch))
    if isinstance(branch, Pair):
        return Pair(showing(branch.left, keys), showing(branch.right, keys))
    return branch


def _left_size(count: int) -> int:
    return (count + 1) // 2
