"""A word-aligned bitext, with what every extractor needs worked out once."""

import heapq

import numpy
from numpy.typing import NDArray

from treemt.text.corpus import Alignments, Bitext, Corpus

_RULES_PER_PART = 1_200_000
_MOST_PARTS = 48


class AlignedCorpus:
    """`source_weights` has, for each source token, the log of its mean probability given the words that it
    is linked to, or given NULL. A rule's lexical weight (Koehn et al. 2003) is the sum over its words.

    `part_of_word` cuts the source vocabulary into `parts` of about equal frequency.
    """

    def __init__(self, bitext: Bitext, alignments: Alignments, *, rules_per_token: int) -> None:
        alignments.check(bitext)
        self.bitext, self.alignments = bitext, alignments
        links_per_pair = numpy.diff(alignments.starts)
        source, target = (
            numpy.repeat(corpus.starts[:-1], links_per_pair) + alignments.pairs[:, side]
            for side, corpus in enumerate((bitext.source, bitext.target))
        )
        used = links_per_pair > 0
        self.source_weights = _weights(bitext.source, source, bitext.target, target, used)
        self.target_weights = _weights(bitext.target, target, bitext.source, source, used)
        self.parts = min(_MOST_PARTS, 1 + len(bitext.source.tokens) * rules_per_token // _RULES_PER_PART)
        self.part_of_word = _share_out(numpy.bincount(bitext.source.tokens), self.parts)


def _weights(
    side: Corpus,
    linked: NDArray[numpy.int64],
    other: Corpus,
    partners: NDArray[numpy.int64],
    used: NDArray[numpy.bool_],
) -> NDArray[numpy.float32]:
    null = len(other.words)
    unlinked, idle = _unlinked(side, linked, used), _unlinked(other, partners, used)
    tokens = numpy.concatenate([linked, unlinked])
    given = numpy.concatenate([other.tokens[partners], numpy.full(len(unlinked), null)])
    _, event, joint = numpy.unique(
        side.tokens[tokens].astype(numpy.int64) * (null + 1) + given, return_inverse=True, return_counts=True
    )
    totals = numpy.bincount(numpy.concatenate([given, other.tokens[idle]]))
    sums = numpy.bincount(tokens, joint[event] / totals[given], len(side.tokens))
    links = numpy.bincount(tokens, minlength=len(side.tokens))
    means = numpy.divide(sums, links, out=numpy.ones(len(sums)), where=links > 0)
    return numpy.log(means).astype(numpy.float32)


def _unlinked(side: Corpus, linked: NDArray[numpy.int64], used: NDArray[numpy.bool_]) -> NDArray[numpy.int64]:
    free = numpy.repeat(used, side.lengths())
    free[linked] = False
    return numpy.flatnonzero(free)


def _share_out(frequencies: NDArray[numpy.int64], parts: int) -> NDArray[numpy.int32]:
    loads = [(0, part) for part in range(parts)]
    part_of_word = numpy.zeros(len(frequencies), numpy.int32)
    for word in numpy.argsort(-frequencies, kind="stable").tolist():
        load, part_of_word[word] = loads[0]
        heapq.heapreplace(loads, (load + int(frequencies[word]), loads[0][1]))
    return part_of_word
