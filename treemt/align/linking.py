"""Choose and join the links of a text, batch by batch."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy
from numpy.typing import NDArray

from treemt.align._inference import CHOICES, Inference
from treemt.align.batches import map_batches
from treemt.align.directions import Direction
from treemt.align.lexicon import PairTable
from treemt.align.pieces import Text
from treemt.align.settings import AlignSettings
from treemt.align.symmetrizing import symmetrize
from treemt.text.corpus import Alignments
from treemt.workers import Workers


@dataclass(frozen=True, eq=False)
class Linking:
    text: Text
    tables: list[PairTable]
    directions: list[Direction]
    settings: AlignSettings

    def inference(self) -> Inference:
        return Inference(self.text, self.tables, self.directions, self.settings.model, self.settings.floor())

    def run(self, count: int, workers: Workers, report: Callable[[float], None]) -> Alignments:
        """`count` is the number of pairs, those without a piece too."""
        pairs, lengths = bytearray(), [numpy.zeros(1, numpy.int64)]
        cells = numpy.bincount(self.text.sentences, self.text.cells(), count)
        for links in map_batches(self._link, cells, workers, report):
            pairs += links.pairs.tobytes()
            lengths.append(numpy.diff(links.starts))
        return Alignments(numpy.frombuffer(pairs, "i4").reshape(-1, 2), numpy.concatenate(lengths).cumsum())

    def _link(self, span: tuple[int, int]) -> Alignments:
        first, last = numpy.searchsorted(self.text.sentences, span).tolist()
        choices = _in_sentences(self.inference().choose(first, last, self.settings.threshold), self.text)
        combine = self.settings.combine
        if combine == "mean" or combine == "product":
            return _select(choices, span, combine)
        return symmetrize(_select(choices, span, "forward"), _select(choices, span, "reverse"), combine)


def _in_sentences(choices: NDArray[numpy.int32], text: Text) -> NDArray[numpy.int32]:
    """Renumber rows of `Inference.choose` by pair, keeping those that their piece answers for."""
    pieces, positions = choices[:, 0].copy(), choices[:, 1:3]
    positions += text.offsets[pieces]
    choices[:, 0] = text.sentences[pieces]
    cores = text.cores[pieces]
    return choices[((cores[:, 0] <= positions) & (positions < cores[:, 1])).all(axis=1)]


def _select(choices: NDArray[numpy.int32], span: tuple[int, int], way: str) -> Alignments:
    rows = choices[choices[:, 3] & CHOICES[way] > 0]
    # Only the pieces of a long pair can be out of order, and a stable sort is quick on sorted runs.
    rows = rows[numpy.argsort(rows[:, 0].astype(numpy.int64) << 32 | rows[:, 1], kind="stable")]
    starts = numpy.searchsorted(rows[:, 0], numpy.arange(span[0], span[1] + 1)).astype(numpy.int64)
    return Alignments(numpy.ascontiguousarray(rows[:, 1:3]), starts)
