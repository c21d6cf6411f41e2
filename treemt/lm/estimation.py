"""Interpolated modified Kneser-Ney (Chen and Goodman 1998), with the conventions of KenLM's `lmplz`."""

import logging
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy
from numpy.typing import NDArray

from treemt.errors import InputError, Location, TreemtError
from treemt.lm._counting import COUNTED, NgramCounter
from treemt.lm._listing import LISTED
from treemt.lm._ngrams import ORDER_LIMIT
from treemt.lm.listing import EstimatedModel, NgramListing
from treemt.lm.model import MARKERS
from treemt.text.corpus import Corpus

_UNKNOWN, _START, _END = map(MARKERS.index, ("<unk>", "<s>", "</s>"))
_FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)
_MOST_TOKENS = 2**31 - 1
# What a reader of ARPA files would take for a marker, or for something other than one word.
_NOT_A_WORD = re.compile(r"\A(?:</?s>|<unk>|<UNK>|)\Z|[ \t\r\n]")

logger = logging.getLogger(__name__)


def estimate(corpus: Corpus | Sequence[Corpus], order: int, *, prune: Sequence[int] = ()) -> EstimatedModel:
    """Estimate a model from one corpus, or from several taken as one text.

    `prune[n - 1]` drops the n-grams seen that often or less; the last value holds for longer n-grams too.
    Tokens spelt like a marker count as the unknown word, which is how they are scored.
    """
    return EstimatedModel(estimate_listing(corpus, order, prune=prune))


def estimate_listing(
    corpus: Corpus | Sequence[Corpus], order: int, *, prune: Sequence[int] = ()
) -> NgramListing:
    """Like `estimate`, without the table that queries need: enough for `write_arpa`."""
    thresholds = pruning_thresholds(order, prune)
    words, text = _join([corpus] if isinstance(corpus, Corpus) else corpus)
    smoother = _Smoother()
    for (counted, adjusted), threshold in zip(_count(text, len(words), order), thresholds, strict=True):
        smoother.add_level(counted, adjusted, threshold)
    if smoother.fallbacks:
        logger.warning(
            "the text is too small or too regular for Kneser-Ney discounts of %s; using %g, %g and %g",
            ", ".join(f"{length}-grams" for length in smoother.fallbacks),
            *_FALLBACK_DISCOUNTS,
        )
    listing = NgramListing(words, smoother.levels)
    return _only(smoother.kept, listing) if any(thresholds) else listing


def pruning_thresholds(order: int, prune: Sequence[int]) -> list[int]:
    """One threshold for each length. Settings that `estimate` would refuse are refused here."""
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
    if sum(len(corpus.tokens) + 2 * len(corpus) for corpus in corpora) > _MOST_TOKENS:
        raise TreemtError(f"a language model is estimated from at most {_MOST_TOKENS:,} tokens")
    numbers = {marker: number for number, marker in enumerate(MARKERS)}
    texts = []
    for corpus in corpora:
        renumbered = numpy.full(len(corpus.words), _UNKNOWN, numpy.int32)
        for number in numpy.flatnonzero(numpy.bincount(corpus.tokens)).tolist():
            if not _NOT_A_WORD.search(word := corpus.words[number]):
                renumbered[number] = numbers.setdefault(word, len(numbers))
        tokens = renumbered[corpus.tokens]
        if unknown := numpy.count_nonzero(tokens == _UNKNOWN):
            message = "%s: tokens such as <s> and <unk> count as the unknown word (%d found)"
            logger.warning(message, corpus.name, unknown)
        borders = numpy.repeat(corpus.starts, 2)[1:-1]
        texts.append(numpy.insert(tokens, borders, numpy.tile([_START, _END], len(corpus))))
    return list(numbers), numpy.concatenate(texts)


def _count(
    text: NDArray[numpy.int32], word_count: int, order: int
) -> Iterator[tuple[NDArray[numpy.void], NDArray[Any]]]:
    """The n-grams of each length, with their adjusted counts."""
    counted = numpy.zeros(word_count, COUNTED)
    counted["word"] = numpy.arange(word_count)
    counted["count"] = numpy.bincount(text, minlength=word_count)
    counted["count"][_START] = 0  # It is never predicted.
    counter = NgramCounter(text, word_count)
    for _ in range(order - 1):
        longer = counter.lengthen()
        words_before = numpy.bincount(longer["suffix"], minlength=len(counted)).astype(numpy.int32)
        # Nothing precedes an n-gram that begins with <s>, so it keeps its own count.
        yield counted, numpy.where(words_before, words_before, counted["count"])
        counted = longer
    del counter
    yield counted, counted["count"]


def _discounts(adjusted: NDArray[Any]) -> Sequence[float] | None:
    """What to take from counts of 1, 2, and 3 or more, if the counts of counts allow an estimate."""
    seen = {count: int(numpy.count_nonzero(adjusted == count)) for count in (1, 2, 3, 4)}
    if not (seen[1] and seen[2] and seen[3]):
        return None
    ratio = seen[1] / (seen[1] + 2 * seen[2])
    discounts = [count - (count + 1) * ratio * seen[count + 1] / seen[count] for count in (1, 2, 3)]
    return discounts if min(discounts) > 0 else None


class _Smoother:
    """Takes the levels from the 1-grams up. Each gives the one below its back-off weights."""

    def __init__(self) -> None:
        self.levels: list[NDArray[numpy.void]] = []
        self.kept: list[NDArray[numpy.bool_]] = []
        self.fallbacks: list[int] = []
        self._lower: NDArray[Any] = numpy.empty(0)

    def add_level(self, counted: NDArray[numpy.void], adjusted: NDArray[Any], threshold: int) -> None:
        kept = counted["count"] > threshold
        if not self.levels:
            kept[: len(MARKERS)] = True
            self._lower = numpy.array([1 / (numpy.count_nonzero(kept) - 1)])  # Uniform over all but <s>.
        probabilities, backoffs = self._discount(counted["context"], adjusted, kept)
        probabilities += backoffs[counted["context"]] * self._lower[counted["suffix"]]
        if self.levels:
            self.levels[-1]["backoff"] = numpy.log10(backoffs)
        else:
            probabilities[_START] = 1
        listed = numpy.zeros(len(counted), LISTED)
        for field in ("context", "suffix", "word"):
            listed[field] = counted[field]
        listed["probability"] = numpy.log10(probabilities)
        self.levels.append(listed)
        self.kept.append(kept)
        self._lower = probabilities

    def _discount(
        self, contexts: NDArray[Any], adjusted: NDArray[Any], kept: NDArray[numpy.bool_]
    ) -> tuple[NDArray[Any], NDArray[Any]]:
        """The share of its context that each n-gram keeps, and the share that each context has left."""
        discounts = _discounts(adjusted)
        if discounts is None and len(adjusted):
            self.fallbacks.append(len(self.levels) + 1)
        shares = adjusted - numpy.array([0, *(discounts or _FALLBACK_DISCOUNTS)]).take(adjusted, mode="clip")
        shares *= kept
        shares /= numpy.bincount(contexts, adjusted)[contexts]
        return shares, 1.0 - numpy.bincount(contexts, shares, len(self._lower))


def _only(kept: Sequence[NDArray[numpy.bool_]], listing: NgramListing) -> NgramListing:
    """Drop rows and renumber the rest. Thresholds never fall, so the parts of a kept n-gram are kept."""
    levels = [level[mask] for level, mask in zip(listing.levels, kept, strict=True)]
    for level, mask in zip(levels[1:], kept, strict=False):
        rows = numpy.cumsum(mask) - 1
        level["context"], level["suffix"] = rows[level["context"]], rows[level["suffix"]]
    numbers = numpy.cumsum(kept[0]) - 1
    for level in levels:
        level["word"] = numbers[level["word"]]
    return NgramListing([listing.words[word] for word in numpy.flatnonzero(kept[0]).tolist()], levels)
