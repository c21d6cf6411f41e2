"""Links that owe nothing to word order, and can therefore measure it."""

import numpy
from numpy.typing import NDArray

from treemt.align.model import Progress, no_progress
from treemt.align.settings import AlignSettings
from treemt.align.symmetrizing import keep_links, sentence_numbers
from treemt.align.training import align
from treemt.text.corpus import Alignments, Bitext, Corpus

# Two equally good words cannot both exceed one half, so position never has to break a tie.
_SETTINGS = AlignSettings(model="model1", model1_iterations=6, combine="intersection", threshold=0.5)


def neutral_links(bitext: Bitext, *, threads: int = 1, progress: Progress = no_progress) -> Alignments:
    """Model 1 both ways on the lower-cased text, intersected, between words that occur once in their sentence."""
    lowered = Bitext(_lowercase(bitext.source), _lowercase(bitext.target))
    links = align(lowered, _SETTINGS, threads=threads, progress=progress)
    sentences = sentence_numbers(links.starts)
    source, target = (
        _occurs_once(corpus)[corpus.starts[sentences] + links.pairs[:, side]]
        for side, corpus in enumerate((lowered.source, lowered.target))
    )
    return keep_links(links, source & target)


def _lowercase(corpus: Corpus) -> Corpus:
    lowered = Corpus.of([[word.lower() for word in corpus.words]])
    return Corpus(lowered.words, lowered.tokens[corpus.tokens], corpus.starts, corpus.name)


def _occurs_once(corpus: Corpus) -> NDArray[numpy.bool_]:
    keys = sentence_numbers(corpus.starts) * len(corpus.words) + corpus.tokens
    _, kinds, counts = numpy.unique(keys, return_inverse=True, return_counts=True)
    return numpy.equal(counts[kinds], 1)
