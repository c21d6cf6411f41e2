"""Number a bitext's words for a model, and cut the text into pieces of bounded cost.

A pair is one piece, unless it is very long: then it is covered by overlapping windows along its diagonal,
each of which answers for the links of its middle part. Time is thus linear in the length of such a pair.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy
from numpy.typing import NDArray

from treemt.align._pairs import LONGEST_PIECE
from treemt.text.corpus import Bitext

_MARGIN = LONGEST_PIECE // 4
_PAIRS_AT_ONCE = 1 << 16


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """One language's words and stems. The number after the last stands for any that is unknown."""

    words: Sequence[str]
    stem_length: int
    stems: dict[str, int]
    stem_numbers: NDArray[numpy.int32]
    """Of each word."""

    @classmethod
    def of(cls, words: Sequence[str], stem_length: int) -> Self:
        stems: dict[str, int] = {}
        numbers = [stems.setdefault(stem, len(stems)) for stem in _stems(words, stem_length)]
        return cls(words, stem_length, stems, numpy.array(numbers, numpy.int32))

    def number(self, words: Sequence[str], spellings: dict[str, int]) -> NDArray[numpy.int32]:
        """For each word: its stem's number, its own, and its stem's in `spellings`, which grows."""
        numbers = numpy.empty((len(words), 3), numpy.int32)
        if words is self.words:
            theirs, numbers[:, 1] = self, numpy.arange(len(words))
        else:
            known = {word: number for number, word in enumerate(self.words)}
            theirs, numbers[:, 1] = (
                self.of(words, self.stem_length),
                [known.get(w, len(known)) for w in words],
            )
        stems = [self.stems.get(stem, len(self.stems)) for stem in theirs.stems]
        spelled = [spellings.setdefault(stem, len(spellings)) for stem in theirs.stems]
        numbers[:, ::2] = numpy.array([stems, spelled], numpy.int32).T[theirs.stem_numbers]
        return numbers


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
        parts = [_pieces(bitext, first) for first in range(0, len(bitext) or 1, _PAIRS_AT_ONCE)]
        tokens = [numpy.ascontiguousarray(corpus.tokens) for corpus in corpora]
        return cls(tokens, words, *map(numpy.concatenate, zip(*parts, strict=True)))

    @property
    def nbytes(self) -> int:
        of_pieces = self.pieces.nbytes + self.sentences.nbytes + self.offsets.nbytes + self.cores.nbytes
        return of_pieces + sum(array.nbytes for array in self.tokens + self.words)

    def cells(self) -> NDArray[numpy.int64]:
        """The number of possible links in each piece."""
        return self.pieces[:, 1, 0] * self.pieces[:, 1, 1]


def _pieces(bitext: Bitext, first: int) -> tuple[NDArray[Any], ...]:
    """The last four fields of a `Text`, for some pairs."""
    corpora = bitext.source, bitext.target
    starts = numpy.stack([corpus.starts[first : first + _PAIRS_AT_ONCE + 1] for corpus in corpora], axis=1)
    sentences, windows, cores = _cut(numpy.diff(starts, axis=0))
    pieces = numpy.stack([starts[sentences] + windows[:, 0], windows[:, 1] - windows[:, 0]], axis=1)
    return numpy.ascontiguousarray(pieces), first + sentences, windows[:, 0].astype("i4"), cores.astype("i4")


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
