"""Links that owe nothing to word order, and can therefore measure it."""

import logging
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy
from numpy.typing import NDArray

from treemt.align.settings import AlignSettings
from treemt.align.symmetrizing import keep_links, sentence_numbers
from treemt.align.training import align
from treemt.text.corpus import Alignments, Bitext, Corpus
from treemt.text.links import Link
from treemt.trees import Tree
from treemt.workers import Workers
from treemt.workers.progress import Progress, no_progress

# Two equally good words cannot both exceed one half, so position never has to break a tie.
_SETTINGS = AlignSettings(model="model1", model1_iterations=5, combine="intersection", threshold=0.5)
_FEW_PAIRS = 5_000

logger = logging.getLogger(__name__)


def neutral_links(
    bitext: Bitext, *, workers: Workers = Workers(), progress: Progress = no_progress
) -> Alignments:
    """Model 1 both ways on lower-cased text, intersected, for words that occur once in their sentence."""
    lowered = Bitext(bitext.source.lowercased(), bitext.target.lowercased())
    links = align(lowered, _SETTINGS, workers=workers, progress=progress)
    sentences = sentence_numbers(links.starts)
    source, target = (
        _occurs_once(corpus)[corpus.starts[sentences] + links.pairs[:, side]]
        for side, corpus in enumerate((lowered.source, lowered.target))
    )
    return keep_links(links, source & target)


def neutral_linked_trees(
    trees: Iterable[Tree],
    target: Corpus,
    *,
    name: str = "<trees>",
    more: Bitext | None = None,
    workers: Workers = Workers(),
    progress: Progress = no_progress,
) -> Iterator[tuple[Tree, list[Link]]]:
    """Pair trees, from the file `name`, with neutral links to their translations. `more` text trains too."""
    held = list(trees)
    bitext = Bitext(Corpus.of((tree.words() for tree in held), name), target)
    if more is not None:
        bitext = Bitext(Corpus.of(chain(bitext.source, more.source)), Corpus.of(chain(target, more.target)))
    if len(bitext) < _FEW_PAIRS:
        logger.warning(f"links learned from only {len(bitext):,} pairs are noisy; more text would help")
    return zip(held, neutral_links(bitext, workers=workers, progress=progress), strict=False)


def _occurs_once(corpus: Corpus) -> NDArray[numpy.bool_]:
    keys = sentence_numbers(corpus.starts) * len(corpus.words) + corpus.tokens
    _, kinds, counts = numpy.unique(keys, return_inverse=True, return_counts=True)
    return numpy.equal(counts[kinds], 1)
