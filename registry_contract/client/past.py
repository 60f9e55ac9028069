"""Looking into the chain's past on an ordinary node, which has no old state and caps log ranges."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar, cast

from web3.types import TxData

from registry_contract.client.node import Node
from registry_contract.errors import ChainError
from registry_contract.urls import node_label

T = TypeVar("T")

MAX_LOG_REQUESTS = 5000


def logs_back_from(node: Node, block: int, fetch: Callable[[int, int], Sequence[T]]) -> Iterator[T]:
    """Yield the logs up to this block, newest first. `fetch` takes a first and a last block.

    Providers refuse a wide range in many ways, so any failure halves it.
    """
    width = block + 1
    for _ in range(MAX_LOG_REQUESTS):
        first = max(block - width + 1, 0)
        try:
            with node.asking():
                logs = fetch(first, block)
        except ChainError:
            if (width := width // 2) == 0:
                raise
            continue
        yield from reversed(logs)
        if (block := first - 1) < 0:
            return
    raise ChainError(
        f"The node at {node_label(node.url)} gives the logs of only {width:,} blocks at a time, "
        "which is too few to search. Use another node."
    )


def transactions_at(node: Node, time: int) -> Iterator[TxData]:
    """The transactions of the blocks that have this timestamp, in order."""
    newest, _ = node.newest_block()
    # Back in growing steps, since a node may lack the oldest blocks.
    step = 1
    while step < newest and node.block(newest - step)[1] >= time:
        step *= 2
    low, high = max(newest - step, 0), newest - step // 2
    first = low + bisect_left(range(low, high), time, key=lambda number: node.block(number)[1])
    for number in range(first, newest + 1):
        with node.asking():
            block = node.web3.eth.get_block(number, full_transactions=True)
        if block["timestamp"] != time:
            return
        yield from cast(Sequence[TxData], block["transactions"])
