"""Divide work into batches that suit the workers. No result depends on the division."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, TypeVar

import numpy
from numpy.typing import NDArray

from treemt.workers import Workers

_Result = TypeVar("_Result")

_LOCAL_CELLS = 500_000  # The counts of such a batch stay in a core's cache.
_CLUSTER_CELLS = 30_000_000  # In a large batch pairs repeat more, so fewer counts cross the network.
_CLUSTER_BATCHES = 16
_BYTES_PER_CELL = 40  # At worst, in the counts of a batch under way and of those that wait to be added.
_BATCH_SHARE = 0.125  # Of the memory budget.


def map_batches(
    work: Callable[[tuple[int, int]], _Result],
    cells: NDArray[Any],
    workers: Workers,
    report: Callable[[float], None],
) -> Iterator[_Result]:
    """Run `work((first, last))` on runs of items, each of which costs its `cells`. Report the share done."""
    size = _LOCAL_CELLS
    if workers.scheduler:
        size = min(_CLUSTER_CELLS, int(cells.sum()) // _CLUSTER_BATCHES)
    size = min(size, int(workers.memory * _BATCH_SHARE / workers.threads / _BYTES_PER_CELL))
    spans = divide(cells, max(size, 10_000))
    for done, result in enumerate(workers.map(work, spans, ahead=2), 1):
        yield result
        report(done / len(spans))


def batch_bytes(workers: Workers) -> int:
    """The most that the batches of `map_batches` hold at once."""
    cells = _CLUSTER_CELLS if workers.scheduler else _LOCAL_CELLS * workers.threads
    return min(cells * _BYTES_PER_CELL, int(workers.memory * _BATCH_SHARE))


def divide(costs: NDArray[Any], size: int) -> list[tuple[int, int]]:
    """Runs of items that cost about `size` each. An item that costs nothing stays with the one before."""
    batch = numpy.cumsum(costs) // size
    return list(pairwise([*numpy.flatnonzero(numpy.diff(batch, prepend=-1)).tolist(), len(batch)]))
