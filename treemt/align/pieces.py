"""Number a bitext's words for a model, and cut the text into pieces of bounded cost.

A pair is one piece, unless it is very long: then it is covered by overlapping windows along its diagonal,
each of which answers for the links of its middle part. Time is thus linear in the length of such a pair.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self, TypeVar

import numpy
from numpy.typing import NDArray

from treemt.align._pairs import LONGEST_PIECE
from treemt.text.corpus import Bitext
from treemt.text.threads import map_in_order

_Result = TypeVar("_Result")

_MARGIN = LONGEST_PIECE // 4
_CELLS_PER_BATCH = 250_000


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """One language's words and stems. The number after the last stands for any that is unknown."""

    words: Sequence[str]
    stem_length: int
    stems: dict[str, int]

    @classmethod
    def of(cls, words: Sequence[str], stem_length: int) -> Self:
        stems = dict.fromkeys(_stems(words, stem_length))
        return cls(words, stem_length, {stem: number for number, stem in enumerate(stems)})

    def number(self, words: Sequence[str], spellings: dict[str, int]) -> NDArray[numpy.int32]:
        """For each word: its stem's number, its own, and its stem's in `spellings`, which grows."""
        stems = _stems(words, self.stem_length)
        known = {word: number for number, word in enumerate(self.words)}
        columns = (
            [self.stems.get(stem, len(self.stems)) for stem in stems],
            [known.get(word, len(known)) for word in words],
            [spellings.setdefault(stem, len(spellings)) for stem in stems],
        )
        return numpy.ascontiguousarray(numpy.array(columns, numpy.int32).T)


@dataclass(frozen=True, eq=False)
class Text:
    """The layout of `_text.pxd`. Pairs with an empty side have no piece."""

    tokens: list[NDArray[numpy.int32]]
    words: list[NDArray[numpy.int32]]
    pieces: NDArray[numpy.int64]
    """[piece][start among the tokens, length][side]"""
    sentences: NDArray[numpy.int64]
    """The pair that each piece is from."""
    offsets: NDArray[numpy.int32]
    """[piece][side]: where it starts in that pair."""
    cores: NDArray[numpy.int32]
    """[piece][start, end][side]: the positions in the pair that it answers for."""

    @classmethod
    def of(cls, bitext: Bitext, vocabularies: Sequence[Vocabulary]) -> Self:
        corpora = bitext.source, bitext.target
        spellings: dict[str, int] = {}
        words = [
            known.number(side.words, spellings) for known, side in zip(vocabularies, corpora, strict=True)
        ]
        sentences, windows, cores = _cut(numpy.stack([corpus.lengths() for corpus in corpora], axis=1))
        starts = numpy.stack([corpus.starts[sentences] for corpus in corpora], axis=1) + windows[:, 0]
        pieces = numpy.ascontiguousarray(numpy.stack([starts, windows[:, 1] - windows[:, 0]], axis=1))
        tokens = [numpy.ascontiguousarray(corpus.tokens) for corpus in corpora]
        return cls(tokens, words, pieces, sentences, windows[:, 0].astype("i4"), cores.astype("i4"))

    def map(
        self, work: Callable[[int, int], _Result], threads: int, report: Callable[[float], None]
    ) -> Iterator[_Result]:
        """Run `work(first, last)` on batches of pieces, and report the share of them that is done."""
        batch = numpy.cumsum(self.pieces[:, 1].prod(axis=1)) // _CELLS_PER_BATCH
        edges = [*numpy.flatnonzero(numpy.diff(batch, prepend=-1)).tolist(), len(batch)]
        for done, result in enumerate(map_in_order(lambda span: work(*span), pairwise(edges), threads), 1):
            yield result
            report(done / (len(edges) - 1))


def _stems(words: Sequence[str], length: int) -> Sequence[str]:
    """Numbers stay whole: their first digits say little."""
    if not length:
        return words
    return [word.lower() if word[:1].isdigit() else word[:length].lower() for word in words]


def _cut(lengths: NDArray[numpy.int64]) -> tuple[NDArray[numpy.int64], ...]:
    """For each piece its pair, and its window and its core as [start, end][side]."""
    longer = lengths.max(axis=1)
    counts = numpy.where(longer > LONGEST_PIECE, -(-longer // (LONGEST_PIECE - 2 * _MARGIN)), 1)
    counts[lengths.min(axis=1) == 0] = 0
    sentences = numpy.repeat(numpy.arange(len(lengths)), counts)
    rank = numpy.arange(len(sentences)) - (numpy.cumsum(counts) - counts)[sentences]
    whole = lengths[sentences, None, :]
    cores = (rank[:, None, None] + [[0], [1]]) * whole // counts[sentences, None, None]
    windows = numpy.clip(cores + numpy.array([[-_MARGIN], [_MARGIN]]), 0, whole)
    # Cores divide the longer side only, so that each link belongs to just one piece.
    divided = numpy.arange(2) == whole.argmax(axis=2)[:, :, None]
    return sentences, windows, numpy.where(divided, cores, windows)
