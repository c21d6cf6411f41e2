"""Interpolated modified Kneser-Ney (Chen and Goodman 1998), with the conventions of KenLM's `lmplz`."""

import logging
import re
from collections.abc import Sequence
from itertools import compress, pairwise

import numpy
from numpy.typing import NDArray

from treemt.errors import InputError, Location, TreemtError
from treemt.lm._ngrams import ORDER_LIMIT
from treemt.lm.listing import EstimatedModel, NgramListing
from treemt.lm.model import MARKERS
from treemt.lm.shelf import NamedShelf
from treemt.lm.smoothing import FALLBACK_DISCOUNTS, Smoother
from treemt.text.corpus import Corpus
from treemt.workers import Workers
from treemt.workers.progress import Progress, no_progress

_UNKNOWN, _START, _END = map(MARKERS.index, ("<unk>", "<s>", "</s>"))
_MOST_TOKENS = 2**31 - 1
_TOKENS_AT_ONCE, _SENTENCES_AT_ONCE = 1 << 20, 1 << 14
_BYTES_AT_START, _BYTES_PER_TOKEN, _BYTES_PER_WORD = 100 << 20, 21, 300
_BYTES_PER_SHARD_TOKEN = 200
_LARGEST_SHARD, _MOST_SHARDS = 1 << 19, 64  # Small shards stay in cache, but each takes a look at all text.
# What a reader of ARPA files would take for a marker, or for something other than one word.
_NOT_A_WORD = re.compile(r"\A(?:</?s>|<unk>|<UNK>|)\Z|[ \t\r\n]")

logger = logging.getLogger(__name__)


def train_lm(
    corpus: Corpus | Sequence[Corpus], order: int, *, prune: Sequence[int] = (), workers: Workers = Workers()
) -> EstimatedModel:
    """Estimate a model from one corpus, or from several taken as one text.

    `prune[n - 1]` drops the n-grams seen that often or less; the last value holds for longer n-grams too.
    Tokens spelt like a marker count as the unknown word, which is how they are scored.
    """
    return EstimatedModel(estimate_listing(corpus, order, prune=prune, workers=workers))


def estimate_listing(
    corpus: Corpus | Sequence[Corpus],
    order: int,
    *,
    prune: Sequence[int] = (),
    workers: Workers = Workers(),
    progress: Progress = no_progress,
) -> NgramListing:
    """Like `train_lm`, without the table that queries need: enough for `write_arpa` and `save_lm`.

    What does not fit in `workers.memory` waits in a temporary file, for as long as the listing lives.
    """
    thresholds = pruning_thresholds(order, prune)
    words, text = _join([corpus] if isinstance(corpus, Corpus) else corpus)
    allowance = _spare_memory(len(text), len(words), workers) // 5  # Three shelves, a shard and some slack.
    smoother = Smoother(text, _frequencies(text, len(words)), thresholds, NamedShelf(allowance, workers))
    size = min(allowance // _BYTES_PER_SHARD_TOKEN, _LARGEST_SHARD)
    shards, results = smoother.shards(max(size, len(text) // _MOST_SHARDS, 1)), NamedShelf(allowance, workers)
    for done, shard in enumerate(shards, 1):
        smoother.count(shard)
        progress("counting n-grams", done / len(shards))
    smoother.smooth_words()
    for done, shard in enumerate(shards, 1):
        smoother.smooth(shard, results)
        progress("smoothing n-grams", done / len(shards))
    if fallbacks := smoother.fallbacks():
        logger.warning(
            "the text is too small or too regular for Kneser-Ney discounts of %s; using %g, %g and %g",
            ", ".join(f"{length}-grams" for length in fallbacks),
            *FALLBACK_DISCOUNTS,
        )
    if not (kept := smoother.unigrams["present"]).all():
        # Thresholds never fall, so no kept n-gram has a dropped word.
        words, numbers = list(compress(words, kept)), kept.cumsum() - 1
        for start in range(0, len(text), _TOKENS_AT_ONCE):
            text[start : start + _TOKENS_AT_ONCE] = numbers[text[start : start + _TOKENS_AT_ONCE]]
    return NgramListing(words, smoother.sizes, text, smoother.unigrams[kept], results, allowance, workers)


def pruning_thresholds(order: int, prune: Sequence[int]) -> list[int]:
    """One threshold for each length. Settings that `train_lm` would refuse are refused here."""
    if not 1 <= order <= ORDER_LIMIT:
        raise TreemtError(f"the order of a language model is from 1 to {ORDER_LIMIT}, not {order}")
    if len(prune) > order:
        raise TreemtError(f"{len(prune)} pruning thresholds are too many for order {order}")
    thresholds = [0, *prune]
    if any(shorter > longer for shorter, longer in pairwise(thresholds)):
        raise TreemtError("pruning thresholds are counts that never fall as n-grams grow, such as 0,0,1")
    return [*prune, *[thresholds[-1]] * (order - len(prune))]


def _join(corpora: Sequence[Corpus]) -> tuple[list[str], NDArray[numpy.int32]]:
    """The model's words, and all sentences in its numbers, each between <s> and </s>."""
    if not any(len(corpus.tokens) for corpus in corpora):
        where = Location(corpora[0].name) if corpora else None
        raise InputError("there are no words to estimate a language model from", where)
    if (size := sum(len(corpus.tokens) + 2 * len(corpus) for corpus in corpora)) > _MOST_TOKENS:
        raise TreemtError(f"a language model is estimated from at most {_MOST_TOKENS:,} tokens")
    numbers = {marker: number for number, marker in enumerate(MARKERS)}
    text, filled = numpy.empty(size, numpy.int32), 0
    for corpus in corpora:
        renumbered = _renumber(corpus, numbers)
        for first in range(0, len(corpus), _SENTENCES_AT_ONCE):
            starts = corpus.starts[first : first + _SENTENCES_AT_ONCE + 1]
            tokens, borders = renumbered[corpus.tokens[starts[0] : starts[-1]]], starts.repeat(2)[1:-1]
            part = numpy.insert(tokens, borders - starts[0], numpy.tile([_START, _END], len(starts) - 1))
            text[filled : filled + len(part)] = part
            filled += len(part)
    return list(numbers), text[:filled]


def _renumber(corpus: Corpus, numbers: dict[str, int]) -> NDArray[numpy.int32]:
    """The number of each of the corpus's words in `numbers`, which grows."""
    renumbered = numpy.full(len(corpus.words), _UNKNOWN, numpy.int32)
    frequencies = _frequencies(corpus.tokens, len(corpus.words))
    for number in numpy.flatnonzero(frequencies).tolist():
        if not _NOT_A_WORD.search(word := corpus.words[number]):
            renumbered[number] = numbers.setdefault(word, len(numbers))
    if unknown := frequencies[renumbered == _UNKNOWN].sum():
        message = "%s: tokens such as <s> and <unk> count as the unknown word (%d found)"
        logger.warning(message, corpus.name, unknown)
    return renumbered


def _frequencies(tokens: NDArray[numpy.int32], word_count: int) -> NDArray[numpy.int64]:
    frequencies = numpy.zeros(word_count, numpy.int64)
    for start in range(0, len(tokens), _TOKENS_AT_ONCE):  # bincount copies its input into wider numbers.
        frequencies += numpy.bincount(tokens[start : start + _TOKENS_AT_ONCE], minlength=word_count)
    return frequencies


def _spare_memory(tokens: int, words: int, workers: Workers) -> int:
    floor = _BYTES_AT_START + _BYTES_PER_TOKEN * tokens + _BYTES_PER_WORD * words
    if floor > workers.memory:
        logger.warning(
            f"estimating a language model holds the text in memory, which takes about {floor >> 20:,} MB:"
            f" more than the budget of {workers.memory >> 20:,} MB"
        )
    return max(workers.memory - floor, 0)
