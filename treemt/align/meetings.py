"""Model 1's first pass, and with it the first table of stems.

While all translations are equally likely, a source stem's counts depend only on the sentences that it is in.
The table is therefore counted and pruned one row at a time, and the far larger one of all stems that ever
meet never exists.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy
from numpy.typing import NDArray

from treemt.align._meetings import RowCounter, list_places, sum_stems
from treemt.align._pairs import ENTRY
from treemt.align.batches import map_batches
from treemt.align.lexicon import PairTable
from treemt.align.pieces import Text
from treemt.align.settings import AlignSettings
from treemt.workers import Workers


@dataclass(frozen=True, eq=False)
class Meetings:
    text: Text
    target_stems: NDArray[numpy.int32]
    """Of each token."""
    places: NDArray[numpy.int32]
    """The pieces that each source stem is in, from its place in `starts` on."""
    starts: NDArray[numpy.int64]
    twins: NDArray[numpy.int32]
    scales: list[NDArray[numpy.float64]]
    """[side][stem]: the inverse of its count as the given word."""
    nulls: int
    same_spelling: float
    least: float

    def __call__(self, span: tuple[int, int]) -> tuple[NDArray[numpy.int64], NDArray[numpy.void]]:
        return RowCounter(self).rows(*span)


class FirstPass(NamedTuple):
    table: PairTable
    nulls: list[NDArray[numpy.float32]]
    """Each direction's probabilities given NULL."""
    likelihoods: list[float]


def first_pass(
    text: Text,
    twins: NDArray[numpy.int32],
    sizes: tuple[int, int],
    settings: AlignSettings,
    workers: Workers,
    report: Callable[[float], None],
) -> FirstPass:
    """`twins` has, for each source stem, the target stem that is spelled like it, or -1."""
    nulls = int(settings.null > 0)
    tokens, with_null, given = zip(
        *(sum_stems(text, side, sizes[side], nulls).T for side in (0, 1)), strict=True
    )
    given[0][twins >= 0] += settings.same_spelling
    given[1][twins[twins >= 0]] += settings.same_spelling
    starts = numpy.append(0, tokens[0].cumsum()).astype(numpy.int64)
    meetings = Meetings(
        text,
        text.words[1][:, 0][text.tokens[1]],
        list_places(text, starts),
        starts,
        twins,
        [1 / counts.clip(1e-9) for counts in given],
        nulls,
        settings.same_spelling,
        settings.prune,
    )
    cells = tokens[0] * (tokens[1].sum() / max(len(text.pieces), 1))
    row_sizes, entries = [numpy.zeros(1, numpy.int64)], bytearray()
    for some_sizes, some_entries in map_batches(meetings, cells, workers, report):
        row_sizes.append(some_sizes)
        entries += some_entries.view(numpy.uint8).data
    del meetings
    return FirstPass(
        PairTable.of(numpy.concatenate(row_sizes).cumsum(), numpy.frombuffer(entries, ENTRY), workers),
        [(counts / max(counts.sum(), 1e-9)).astype(numpy.float32) for counts in with_null[::-1]],
        [_likelihood(text, side, sizes[1 - side] - 1, nulls) for side in (0, 1)],
    )


def _likelihood(text: Text, side: int, outcomes: int, nulls: int) -> float:
    given, produced = text.pieces[:, 1, side], text.pieces[:, 1, 1 - side]
    return float((produced * numpy.log((given + nulls) / (given + 1) / max(outcomes, 1))).sum())
