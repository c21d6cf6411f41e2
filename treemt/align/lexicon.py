"""Translation probabilities of both directions, for stems and for the words that back off to them."""

from dataclasses import dataclass
from typing import Self

import numpy
from numpy.typing import NDArray

from treemt.align import _pairs
from treemt.align._pairs import COUNT_OF_ONE, ENTRY
from treemt.align.pieces import Text
from treemt.errors import TreemtError

_DISCOUNT = 0.9  # Off each count of two words, so that a pair met once does not vouch for itself.
_STEM_WEIGHT = 5.0  # How many links of a word its stem's translations are worth.
_WORTH_KEEPING = 0.05  # The least count of two words.


@dataclass(frozen=True, eq=False)
class PairTable:
    """The layout of `_pairs.pxd`."""

    starts: NDArray[numpy.int64]
    entries: NDArray[numpy.void]
    slots: NDArray[numpy.int32]

    @classmethod
    def of(cls, starts: NDArray[numpy.int64], entries: NDArray[numpy.void]) -> Self:
        if len(entries) >= 2**31 - 1:
            raise TreemtError("too many different pairs of words to align; use shorter stems or less text")
        table = cls(starts, entries, numpy.zeros(3 * len(entries) + len(starts), numpy.int32))
        _pairs.fill_slots(table)
        return table

    @classmethod
    def of_stems(cls, text: Text, sizes: tuple[int, int]) -> Self:
        """All stems that share a piece, with uniform probabilities."""
        return cls._filled(*_pairs.cooccurrences(text, sizes), [1 / max(size - 1, 1) for size in sizes[::-1]])

    def of_words(self, text: Text, sizes: tuple[int, int]) -> Self:
        """All words that share a piece and whose stems are in this table, with no probability yet."""
        return self._filled(*_pairs.cooccurrences(text, sizes, self), [0, 0])

    @classmethod
    def _filled(
        cls, starts: NDArray[numpy.int64], targets: NDArray[numpy.int32], values: list[float]
    ) -> Self:
        entries = numpy.empty(len(targets), ENTRY)
        entries["target"], entries["probability"] = targets, values
        return cls.of(starts, entries)

    def sides(self) -> tuple[NDArray[numpy.int32], NDArray[numpy.int32]]:
        """The source and the target of each entry."""
        sources = numpy.arange(len(self.starts) - 1, dtype=numpy.int32).repeat(numpy.diff(self.starts))
        return sources, self.entries["target"]

    def keeping(self, kept: NDArray[numpy.bool_]) -> Self:
        places = numpy.flatnonzero(kept)
        return self.of(numpy.searchsorted(places, self.starts).astype(numpy.int64), self.entries.take(places))

    def pruned(self, least: float) -> Self:
        probabilities = self.entries["probability"]
        return self.keeping((probabilities[:, 0] >= least) | (probabilities[:, 1] >= least))


def count_same_spellings(table: PairTable, counts: NDArray[numpy.int64], text: Text, amount: float) -> None:
    source, target = text.words
    _, left, right = numpy.intersect1d(source[:, 2], target[:, 2], return_indices=True)
    entries = _pairs.find(table, source[left, 0], target[right, 0])
    counts[entries[entries >= 0]] += round(amount * COUNT_OF_ONE)


def word_shares(text: Text, side: int) -> NDArray[numpy.float32]:
    """The probability of each word of the training text, given its stem."""
    stems = text.words[side][:, 0]
    frequencies = numpy.bincount(text.tokens[side], minlength=len(stems)).clip(1)
    return numpy.append(frequencies / numpy.bincount(stems, frequencies)[stems], 1).astype(numpy.float32)


def estimate_words(
    table: PairTable, counts: NDArray[numpy.int64], shares: list[NDArray[numpy.float32]]
) -> tuple[PairTable, list[NDArray[numpy.float32]]]:
    """Absolute discounting: p(b | a) = share(b) * (entry(a, b) + backoff(a) * p(stem of b | stem of a)).

    Returns the table, less the pairs that are hardly ever linked, and each side's back-off weights.
    """
    words, backoffs = table.sides(), []
    for side in range(2):
        given, size = words[side], len(shares[side])
        seen = counts[:, side] / COUNT_OF_ONE
        own = (seen - _DISCOUNT).clip(0) / (numpy.bincount(given, seen, size) + _STEM_WEIGHT)[given]
        table.entries["probability"][:, side] = own / shares[1 - side][words[1 - side]]
        backoffs.append((1 - numpy.bincount(given, own, size)).astype(numpy.float32))
    return table.keeping(counts[:, 0] + counts[:, 1] > 2 * _WORTH_KEEPING * COUNT_OF_ONE), backoffs
