"""Split German compounds by corpus frequency (Koehn and Knight 2003), and join them again."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from treemt.prepare.casing import commonest_forms, word_counts
from treemt.text.corpus import Corpus

_FILLERS = ("", "s", "es")
_SHORTEST_PART = 4  # Three letters would let in articles and endings: "folgen den".
_LONGEST_WORD = 80
_MOST_PARTS = 4
_RAREST_PART = 2e-6  # Of all tokens. Rarer words are mostly names and fragments: "Bürger meist Erin".


@dataclass(frozen=True)
class CompoundModel:
    """Parts carry no mark, so that they share their statistics with the free words."""

    counts: Mapping[str, int] = field(default_factory=dict)
    """How often each possible part occurs in any case, under its commonest form."""
    joins: Mapping[str, str] = field(default_factory=dict)
    """From parts with spaces between to their compound, where that is commoner than the separate words."""
    whole: Sequence[str] = ()
    """Words that are never split."""

    @classmethod
    def learn(cls, corpus: Corpus, *, unknown_only: bool = False) -> Self:
        seen = word_counts(corpus)
        forms = commonest_forms(seen)
        counts: Counter[str] = Counter()
        for word, count in seen.items():
            if word.isalpha() and len(word) >= _SHORTEST_PART:
                counts[forms[word.lower()]] += count
        model = cls(
            {word: count for word, count in counts.items() if count >= _RAREST_PART * len(corpus.tokens)}
        )
        if unknown_only:
            return replace(model, whole=list(corpus.words))
        return replace(model, joins=_learn_joins(corpus, {word: model.split(word) for word in seen}, seen))

    def split(self, word: str) -> Sequence[str]:
        """The parts whose counts have the highest geometric mean; the word itself competes as one part."""
        if not 2 * _SHORTEST_PART <= len(word) <= _LONGEST_WORD or word in self._whole:
            return (word,)
        if "-" in word and self._whole.issuperset(pieces := word.split("-")):
            return pieces
        if (parts := self._splits.get(word)) is None:
            best = max(self._covers(word.lower(), _MOST_PARTS), key=self._merit, default=())
            parts = tuple(self._forms[part] for part in best) if len(best) > 1 else (word,)
            if word in self.counts:  # Only known words, so that memory does not grow with the input.
                self._splits[word] = parts
        return parts

    def join(self, tokens: Sequence[str]) -> list[str]:
        """Put together the compounds of the training text, longest first."""
        joined, start = [], 0
        while start < len(tokens):
            word, length = tokens[start], 1
            for size in range(2, min(_MOST_PARTS, len(tokens) - start) + 1):
                if compound := self.joins.get(" ".join(tokens[start : start + size])):
                    word, length = compound, size
            joined.append(word)
            start += length
        return joined

    @cached_property
    def _forms(self) -> dict[str, str]:
        return {form.lower(): form for form in self.counts}

    @cached_property
    def _whole(self) -> frozenset[str]:
        return frozenset(self.whole)

    @cached_property
    def _splits(self) -> dict[str, tuple[str, ...]]:
        return {}

    def _covers(self, letters: str, most: int) -> Iterator[tuple[str, ...]]:
        """Every way to spell `letters` with at most so many known words, and fillers between them."""
        known = self._forms
        if letters in known:
            yield (letters,)
        for end in range(_SHORTEST_PART, len(letters) - _SHORTEST_PART + 1) if most > 1 else ():
            if (first := letters[:end]) in known:
                for filler in _FILLERS:
                    if letters.startswith(filler, end):
                        rests = self._covers(letters[end + len(filler) :], most - 1)
                        yield from ((first, *rest) for rest in rests)

    def _merit(self, parts: Sequence[str]) -> tuple[float, int]:
        mean = sum(math.log(self.counts[self._forms[part]]) for part in parts) / len(parts)
        return round(mean, 9), -len(parts)


def _learn_joins(
    corpus: Corpus, splits: Mapping[str, Sequence[str]], seen: Mapping[str, int]
) -> dict[str, str]:
    compounds = sorted((seen[word], word) for word, parts in splits.items() if len(parts) > 1)
    joins = {tuple(splits[word]): word for _, word in compounds}
    beginnings = {parts[0] for parts in joins}
    apart: Counter[tuple[str, ...]] = Counter()
    for tokens in corpus:
        for start in (position for position, word in enumerate(tokens) if word in beginnings):
            runs = {tuple(tokens[start : start + size]) for size in range(2, _MOST_PARTS + 1)}
            apart.update(run for run in runs if run in joins)
    return {" ".join(parts): word for parts, word in joins.items() if seen[word] > apart[parts]}
