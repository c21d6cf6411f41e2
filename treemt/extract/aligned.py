"""A word-aligned bitext, with what every extractor needs worked out once."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy
from numpy.typing import NDArray

from treemt.extract._counts import MOST_WORDS
from treemt.extract._lexical import LexicalWeights
from treemt.extract._visits import sentences_by_part
from treemt.text.corpus import Alignments, Bitext

_TOKENS_PER_PART = 16_000
_PAIRS_AT_ONCE = 20_000


class Part(NamedTuple):
    """The rules whose first source word is among `words` (-1 stands for none), and where they may be."""

    words: range
    sentences: NDArray[numpy.int32]


class AlignedCorpus:
    """`source_weights` has, for each source token, the log of its mean probability given the words that it
    is linked to, or given NULL. A rule's lexical weight (Koehn et al. 2003) is the sum over its words.

    The `parts` depend on the corpus alone. The first is that of the rules without a source word.
    """

    def __init__(self, bitext: Bitext, alignments: Alignments) -> None:
        alignments.check(bitext)
        self.bitext, self.alignments = bitext, alignments
        lexical = LexicalWeights(bitext, alignments)
        for work in (lexical.count, lexical.weigh):
            for start in range(0, len(bitext), _PAIRS_AT_ONCE):
                work(start, min(len(bitext), start + _PAIRS_AT_ONCE))
        self.source_weights, self.target_weights = lexical.weights

        used = numpy.flatnonzero(numpy.diff(alignments.starts)).astype(numpy.int32)
        edges = list(
            _edges(numpy.bincount(bitext.source.tokens, minlength=len(bitext.source.words)).tolist())
        )
        part_of_word = numpy.repeat(numpy.arange(len(edges) - 1, dtype=numpy.int32), numpy.diff(edges))
        found = sentences_by_part(bitext.source, used, part_of_word, len(edges) - 1)
        ranges = [range(*edge) for edge in pairwise([-1, *edges])]
        self.parts = list(map(Part, ranges, [used, *found]))

    def size(self) -> int:
        """In bytes."""
        arrays = [
            self.bitext.source.tokens,
            self.bitext.target.tokens,
            self.source_weights,
            self.target_weights,
        ]
        return sum(
            array.nbytes for array in [*arrays, self.alignments.pairs, *(p.sentences for p in self.parts)]
        )


def _edges(frequencies: list[int]) -> Iterator[int]:
    """Cut the vocabulary into ranges of about equal frequency; a frequent word stands alone."""
    yield (start := 0)
    tokens = 0
    for word, frequency in enumerate(frequencies):
        if word > start and (tokens + frequency > _TOKENS_PER_PART or word - start == MOST_WORDS):
            yield (start := word)
            tokens = 0
        tokens += frequency
    yield len(frequencies)
