"""Count and smooth n-grams, one shard at a time.

A shard is the n-grams whose last word but one is in some range. It holds all that share a context, and each
one's suffix down to the 2-gram, so only the discounts and the 1-grams need all shards. An n-gram's back-off
weight is found in another shard than its probability; both name it by the place where it first ends.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy
from numpy.typing import NDArray

from treemt.lm._counting import NgramCounter
from treemt.lm._listing import LISTED, MARKED
from treemt.lm.model import MARKERS
from treemt.lm.shelf import NamedShelf

FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)

_START = MARKERS.index("<s>")


class Smoother:
    """Protocol: `count` every shard, `smooth_words`, and `smooth` every shard."""

    def __init__(
        self,
        text: NDArray[numpy.int32],
        frequencies: NDArray[Any],
        thresholds: Sequence[int],
        shelf: NamedShelf,
    ) -> None:
        self._text, self._frequencies, self._thresholds, self._shelf = text, frequencies, thresholds, shelf
        self._words_before = numpy.zeros(len(frequencies), numpy.int64)
        self._seen = numpy.zeros((len(thresholds), 6), numpy.int64)  # How often each adjusted count occurs.
        self._word_probabilities: NDArray[Any] = numpy.empty(0)
        self.unigrams = numpy.zeros(len(frequencies), LISTED)
        self.sizes = [0] * len(thresholds)

    def shards(self, tokens: int) -> list[tuple[int, int]]:
        """Ranges of words that have about this many tokens, or are one word."""
        before = (self._frequencies.cumsum() - self._frequencies) // tokens
        edges = [*numpy.flatnonzero(numpy.diff(before, prepend=-1)).tolist(), len(before)]
        return list(pairwise(edges)) if len(self.sizes) > 1 else []

    def count(self, shard: tuple[int, int]) -> None:
        counter = NgramCounter(self._text, len(self._frequencies), *shard)
        counted = counter.lengthen()
        self._words_before += numpy.bincount(counted["suffix"], minlength=len(self._frequencies))
        for level in range(1, len(self.sizes)):
            longer = counter.lengthen() if level + 1 < len(self.sizes) else counted[:0]
            adjusted = _adjusted(counted["count"], numpy.bincount(longer["suffix"], minlength=len(counted)))
            self._seen[level] += numpy.bincount(adjusted.clip(0, 5), minlength=6)
            self._shelf.put((shard, level), counted)
            self._shelf.put((shard, level), adjusted)
            counted = longer

    def smooth_words(self) -> None:
        counts = self._frequencies.copy()
        counts[_START] = 0  # It is never predicted.
        adjusted, kept = _adjusted(counts, self._words_before), counts > self._thresholds[0]
        kept[: len(MARKERS)] = True
        self._seen[0] = numpy.bincount(adjusted.clip(0, 5), minlength=6)
        self.sizes[0] = int(kept.sum())
        shares, left = self._discount(0, numpy.zeros(len(counts), numpy.intp), adjusted, kept)
        self._word_probabilities = shares + left / (self.sizes[0] - 1)  # Uniform over all but <s>.
        self._word_probabilities[_START] = 1
        self.unigrams["probability"], self.unigrams["present"] = numpy.log10(self._word_probabilities), kept

    def smooth(self, shard: tuple[int, int], results: NamedShelf) -> None:
        """Put MARKED rows on the shelf, for the "ngrams" and the "contexts" of each level."""
        lower, shorter, shorter_kept = self._word_probabilities, numpy.zeros(0, MARKED), numpy.zeros(0, bool)
        for level in range(1, len(self.sizes)):
            counted, adjusted = self._shelf.pop((shard, level))
            contexts, kept = counted["context"].astype(numpy.intp), counted["count"] > self._thresholds[level]
            shares, left = self._discount(level, contexts, adjusted, kept)
            lower = shares + left[contexts] * lower[counted["suffix"]]
            self.sizes[level] += int(numpy.count_nonzero(kept))
            firsts = counted["place"][numpy.diff(contexts, prepend=-1) > 0] - 1
            extended = numpy.zeros(len(left), bool)
            extended[contexts[kept]] = True
            if level == 1:
                words = self._text[firsts[extended]]
                self.unigrams["backoff"][words] = numpy.log10(left[extended])
                self.unigrams["extends_right"][words] = True
                self.unigrams["extends_left"][counted["suffix"][kept]] = True
            else:
                shorter["extends"][counted["suffix"][kept]] = True
                results.put(("ngrams", level - 1), shorter.compress(shorter_kept))
                results.put(("contexts", level - 1), _marked(firsts[extended], left[extended]))
            shorter, shorter_kept = _marked(counted["place"], lower), kept
        results.put(("ngrams", len(self.sizes) - 1), shorter.compress(shorter_kept))

    def fallbacks(self) -> list[int]:
        """The lengths whose counts give no discounts."""
        return [length for length, seen in enumerate(self._seen, 1) if seen.any() and not _discounts(seen)]

    def _discount(
        self, level: int, contexts: NDArray[Any], adjusted: NDArray[Any], kept: NDArray[numpy.bool_]
    ) -> tuple[NDArray[Any], NDArray[Any]]:
        """The share of its context that each n-gram keeps, and the share that each context has left."""
        discounts = numpy.array([0, *(_discounts(self._seen[level]) or FALLBACK_DISCOUNTS)])
        shares = adjusted - discounts.take(adjusted, mode="clip")
        shares *= kept
        shares /= numpy.bincount(contexts, adjusted)[contexts]
        return shares, 1.0 - numpy.bincount(contexts, shares)


def _adjusted(counts: NDArray[Any], words_before: NDArray[Any]) -> NDArray[numpy.int32]:
    """Nothing precedes the longest n-grams and those that begin with <s>, so they keep their own counts."""
    return numpy.where(words_before, words_before, counts).astype(numpy.int32)


def _discounts(counts_of_counts: NDArray[Any]) -> Sequence[float] | None:
    """What to take from counts of 1, 2, and 3 or more, if the counts of counts allow an estimate."""
    seen = counts_of_counts.tolist()
    if not (seen[1] and seen[2] and seen[3]):
        return None
    ratio = seen[1] / (seen[1] + 2 * seen[2])
    discounts = [count - (count + 1) * ratio * seen[count + 1] / seen[count] for count in (1, 2, 3)]
    return discounts if min(discounts) > 0 else None


def _marked(places: NDArray[Any], probabilities: NDArray[Any]) -> NDArray[numpy.void]:
    rows = numpy.zeros(len(places), MARKED)
    rows["place"], rows["value"] = places, numpy.log10(probabilities)
    return rows
