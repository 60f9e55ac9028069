"""The small tree that lets one registry entry stand for up to 256 codes."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce

from diploma_format.code.encoding import NODE_BYTES, tagged
from diploma_format.tree import SortedTree

MAX_PROOF_NODES = 8
MAX_LEAVES = 2**MAX_PROOF_NODES


class CodeTree:
    """The tree over some codes' leaves. The order in which they are given does not matter."""

    def __init__(self, leaves: Iterable[bytes]) -> None:
        nodes = {_node(leaf) for leaf in leaves}
        if len(nodes) > MAX_LEAVES:
            raise ValueError(f"A tree of codes has at most {MAX_LEAVES} leaves.")
        self._tree = SortedTree(nodes, _parent)

    @property
    def root(self) -> bytes:
        return tagged(b"root", self._tree.root)

    def proof(self, leaf: bytes) -> tuple[bytes, ...]:
        return self._tree.proof(_node(leaf))


def root_from(leaf: bytes, proof: Iterable[bytes]) -> bytes:
    """The registry entry that `proof` leads to from `leaf`."""
    return tagged(b"root", reduce(_parent, proof, _node(leaf)))


def _node(leaf: bytes) -> bytes:
    return tagged(b"node", leaf)[:NODE_BYTES]


def _parent(one: bytes, other: bytes) -> bytes:
    return tagged(b"parent", min(one, other), max(one, other))[:NODE_BYTES]
