"""The E-step. A batch returns the counts that it touched. They are integers, so any order adds up alike."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy
from numpy.typing import NDArray

from treemt.align._expecting import Counter
from treemt.align._inference import Inference
from treemt.align._tally import Tally, add_to_array
from treemt.align.batches import map_batches
from treemt.align.directions import Direction, DirectionCounts
from treemt.align.lexicon import PairTable
from treemt.align.pieces import Text
from treemt.align.settings import Stage
from treemt.workers import Workers


class Counts(NamedTuple):
    stems: NDArray[numpy.int64]
    """[entry][direction]"""
    words: Tally
    directions: list[DirectionCounts]


class _BatchCounts(NamedTuple):
    """As the rows of tallies."""

    stems: NDArray[numpy.int64]
    words: NDArray[numpy.int64]
    directions: list[DirectionCounts]


@dataclass(frozen=True, eq=False)
class Expectation:
    """One pass over the text."""

    text: Text
    tables: list[PairTable]
    directions: list[Direction]
    stage: Stage
    floor: float
    agree: bool
    count_fertilities: bool
    count_words: bool

    def run(self, workers: Workers, report: Callable[[float], None]) -> Counts:
        counts = Counts(
            numpy.zeros((len(self.tables[0].entries), 2), numpy.int64),
            Tally(2),
            [direction.no_counts() for direction in self.directions],
        )
        for batch in map_batches(self._count, self.text.cells(), workers, report):
            add_to_array(counts.stems, batch.stems)
            counts.words.add(batch.words)
            for sums, rows in zip(counts.directions, batch.directions, strict=True):
                sums.add(rows)
        return counts

    def _count(self, span: tuple[int, int]) -> _BatchCounts:
        inference = Inference(self.text, self.tables, self.directions, self.stage, self.floor)
        counter = Counter(inference, self.agree, self.count_fertilities, self.count_words)
        counter.count(*span)
        directions = [
            DirectionCounts(side.null.rows(), side.table.rows(), side.stems.rows(), side.totals)
            for side in (counter.forward, counter.reverse)
        ]
        return _BatchCounts(counter.stem_pairs.rows(), counter.word_pairs.rows(), directions)
