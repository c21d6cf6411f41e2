"""Learn how words are usually cased, to take capitals off sentence starts and to put case back."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy
from numpy.typing import NDArray

from treemt.text.corpus import Corpus

_QUOTES_AND_BRACKETS = frozenset("\"'“”„‘’«»)]")
_LEAST_PAIR_LEAD = 2
_LINES_AT_ONCE = 20_000


@dataclass(frozen=True)
class CaseModel:
    """Keys are in lower case; a pair is two words with a space between."""

    forms: Mapping[str, str] = field(default_factory=dict)
    """The commonest form of each word, away from the starts of sentences. A model with pairs only puts case
    back, and so leaves out the words that stay as they are."""
    as_first: Mapping[str, str] = field(default_factory=dict)
    """Pairs whose first word has another form than usual, as in "new york"."""
    as_second: Mapping[str, str] = field(default_factory=dict)
    capital_starts: bool = False

    @classmethod
    def learn(cls, corpus: Corpus, *, with_pairs: bool) -> Self:
        first = _no_counts(corpus)
        for batch in _batches(corpus):
            numpy.add.at(first, batch.tokens[batch.is_start], 1)
        counts, capitals = word_counts(corpus), 0
        for word, count in zip(corpus.words, first.tolist(), strict=True):
            if count:
                capitals += count * (word[0].isupper() - word[0].islower())
                counts[word] -= count * word.istitle()  # That capital says nothing about the word.
        forms = commonest_forms(counts)
        if not with_pairs:
            return cls(forms, {}, {}, capitals > 0)
        pairs = _unusual_pairs(corpus, forms, 1), _unusual_pairs(corpus, forms, -1)
        return cls({word: form for word, form in forms.items() if word != form}, *pairs, capitals > 0)

    def truecase(self, tokens: Sequence[str]) -> list[str]:
        """Give the first word of each sentence its usual form."""
        cased = list(tokens)
        for start in sentence_starts(tokens):
            if cased[start].istitle():
                cased[start] = self.forms.get(cased[start].lower(), cased[start])
        return cased

    def recase(self, tokens: Sequence[str]) -> list[str]:
        """Give lower-case words their usual form beside their neighbours."""
        padded = ["", *tokens, ""]
        return [
            self.as_first.get(f"{word} {after}")
            or self.as_second.get(f"{before} {word}")
            or self.forms.get(word, word)
            for before, word, after in zip(padded, tokens, padded[2:], strict=False)
        ]

    def capitalize(self, tokens: Sequence[str]) -> list[str]:
        """Begin sentences with a capital, if the training text did. "iPhone" is left alone."""
        cased = list(tokens)
        for start in sentence_starts(tokens) if self.capital_starts else ():
            if cased[start].islower() and cased[start][0].isalpha():
                cased[start] = cased[start][0].title() + cased[start][1:]
        return cased


def sentence_starts(tokens: Sequence[str]) -> Iterator[int]:
    """The position of the first word of each sentence in a line."""
    waiting, previous = True, ""
    for position, token in enumerate(tokens):
        if token in (".", "!", "?"):
            waiting = True
        elif waiting and any(map(str.isalnum, token)):
            waiting = False
            yield position
        elif token == "," or (previous in ("!", "?") and token in _QUOTES_AND_BRACKETS):
            waiting = False  # "Why?" she asked.
        previous = token


def commonest_forms(counts: Mapping[str, int]) -> dict[str, str]:
    """From each word in lower case to its commonest spelling. A tie goes to the one with fewer capitals."""
    ranked = sorted((count, form) for form, count in counts.items() if count > 0)
    return {form.lower(): form for _, form in ranked}


def word_counts(corpus: Corpus) -> dict[str, int]:
    """In order of first appearance."""
    counts = _no_counts(corpus)
    numpy.add.at(counts, corpus.tokens, 1)  # bincount would copy the tokens, at twice the width.
    return dict(zip(corpus.words, counts.tolist(), strict=True))


class _Batch(NamedTuple):
    """Some lines. `starts` count from the first of their tokens."""

    tokens: NDArray[numpy.int32]
    starts: NDArray[numpy.int64]
    is_start: NDArray[numpy.bool_]
    """For each token, whether `sentence_starts` gives it."""


def _no_counts(corpus: Corpus) -> NDArray[numpy.int64]:
    return numpy.zeros(len(corpus.words), numpy.int64)


def _batches(corpus: Corpus) -> Iterator[_Batch]:
    def flags(test: Callable[[str], bool]) -> NDArray[numpy.bool_]:
        return numpy.fromiter(map(test, corpus.words), bool, len(corpus.words))

    is_word = flags(lambda word: word.isalpha() or any(map(str.isalnum, word)))
    ends, exclaims = flags({".", "!", "?"}.__contains__), flags({"!", "?"}.__contains__)
    matters, quotes = is_word | ends | flags(",".__eq__), flags(_QUOTES_AND_BRACKETS.__contains__)
    for line in range(0, len(corpus), _LINES_AT_ONCE):
        starts = corpus.starts[line : line + _LINES_AT_ONCE + 1]
        tokens, starts = corpus.tokens[starts[0] : starts[-1]], starts - starts[0]
        lines = numpy.arange(len(starts) - 1).repeat(numpy.diff(starts))
        closes = quotes[tokens] & numpy.roll(exclaims[tokens], 1) & (numpy.roll(lines, 1) == lines)
        closes[:1] = False
        # Among the tokens that matter, a start follows an end or is the first of its line.
        places = numpy.flatnonzero(matters[tokens] | closes)
        awaited = numpy.roll(ends[tokens[places]], 1) | (numpy.diff(lines[places], prepend=-1) > 0)
        is_start = numpy.zeros(len(tokens), bool)
        is_start[places] = awaited & is_word[tokens[places]]
        yield _Batch(tokens, starts, is_start)


def _unusual_pairs(corpus: Corpus, forms: Mapping[str, str], step: int) -> dict[str, str]:
    """The pairs in which some form is clearly commoner than the usual one. Its neighbour is `step` away."""
    size, numbers = len(corpus.words) + 1, {word: number for number, word in enumerate(corpus.words)}
    usual = numpy.array([numbers[forms.get(word.lower(), word)] for word in corpus.words], numpy.int64)
    lowered = Corpus.of([["", *map(str.lower, corpus.words)]])
    rare = usual != numpy.arange(len(usual))
    keys = numpy.concatenate([numpy.zeros(0, numpy.int64), *_pair_keys(corpus, lowered, step, rare)])
    keys, counts = numpy.unique(keys, return_counts=True)
    keys, counts = keys[counts >= _LEAST_PAIR_LEAD], counts[counts >= _LEAST_PAIR_LEAD]
    if not len(keys):
        return {}
    rivals, rival_of = numpy.unique(usual[keys // size] * size + keys % size, return_inverse=True)
    rival_counts = numpy.zeros(len(rivals), numpy.int64)
    for found in _pair_keys(corpus, lowered, step, numpy.isin(numpy.arange(len(usual)), rivals // size)):
        places = numpy.searchsorted(rivals, found).clip(max=len(rivals) - 1)
        numpy.add.at(rival_counts, places[rivals[places] == found], 1)
    leads = counts - rival_counts[rival_of] >= _LEAST_PAIR_LEAD
    ahead = []
    for key, count in zip(keys[leads].tolist(), counts[leads].tolist(), strict=True):
        form = corpus.words[key // size]
        ahead.append((count, " ".join([form.lower(), lowered.words[key % size]][::step]), form))
    return {pair: form for _, pair, form in sorted(ahead)}


def _pair_keys(
    corpus: Corpus, lowered: Corpus, step: int, wanted: NDArray[numpy.bool_]
) -> Iterator[NDArray[numpy.int64]]:
    """One number for each wanted word that starts no sentence, with its neighbour in lower case or 0."""
    for tokens, starts, is_start in _batches(corpus):
        neighbours = numpy.roll(lowered.tokens[1:][tokens], -step)
        filled = numpy.diff(starts) > 0
        neighbours[starts[1:][filled] - 1 if step > 0 else starts[:-1][filled]] = 0
        chosen = wanted[tokens] & ~is_start
        yield tokens[chosen].astype(numpy.int64) * (len(corpus.words) + 1) + neighbours[chosen]
