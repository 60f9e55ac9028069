"""The Merkle tree that lets one registry entry stand for a whole cohort."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable
from hashlib import sha256


class SortedTree:
    """A Merkle tree over sorted leaves, with the given way of making a parent."""

    def __init__(self, leaves: Iterable[bytes], parent: Callable[[bytes, bytes], bytes]) -> None:
        level = sorted(set(leaves))
        if not level:
            raise ValueError("A tree needs at least one digest.")
        self._levels = [level]
        while len(level) > 1:
            odd_one = level[-1:] if len(level) % 2 else []
            level = [*map(parent, level[::2], level[1::2]), *odd_one]
            self._levels.append(level)

    @property
    def root(self) -> bytes:
        return self._levels[-1][0]

    def proof(self, digest: bytes) -> tuple[bytes, ...]:
        """The siblings of `digest`, from the leaves up."""
        leaves = self._levels[0]
        index = bisect_left(leaves, digest)
        if leaves[index : index + 1] != [digest]:
            raise KeyError(f"{digest.hex()} is not in this tree")
        siblings = []
        for level in self._levels:
            if index ^ 1 < len(level):
                siblings.append(level[index ^ 1])
            index //= 2
        return tuple(siblings)


class Tree(SortedTree):
    """The tree over a cohort's digests. The order in which they are given does not matter."""

    def __init__(self, digests: Iterable[bytes]) -> None:
        super().__init__(digests, _parent)


def root_from(digest: bytes, proof: Iterable[bytes]) -> bytes:
    """The root that `proof` leads to from `digest`."""
    node = digest
    for sibling in proof:
        node = _parent(node, sibling)
    return node


def _parent(one: bytes, other: bytes) -> bytes:
    return sha256(b"\x01" + (one + other if one < other else other + one)).digest()
