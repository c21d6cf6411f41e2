"""Learn how words are usually cased, to take capitals off sentence starts and to put case back."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

from treemt.text.corpus import Corpus

_QUOTES_AND_BRACKETS = frozenset("\"'“”„‘’«»)]")
_LEAST_PAIR_LEAD = 2


@dataclass(frozen=True)
class CaseModel:
    """Keys are in lower case; a pair is two words with a space between."""

    forms: Mapping[str, str] = field(default_factory=dict)
    """The commonest form of each word, away from the starts of sentences."""
    as_first: Mapping[str, str] = field(default_factory=dict)
    """Pairs whose first word has another form than usual, as in "new york"."""
    as_second: Mapping[str, str] = field(default_factory=dict)
    capital_starts: bool = False

    @classmethod
    def learn(cls, corpus: Corpus, *, with_pairs: bool) -> Self:
        counts: Counter[str] = Counter()
        capitals = 0
        for tokens in corpus:
            counts.update(tokens)
            for word in (tokens[start] for start in sentence_starts(tokens)):
                capitals += word[0].isupper() - word[0].islower()
                counts[word] -= word.istitle()  # That capital says nothing about the word.
        forms = commonest_forms(counts)
        as_first, as_second = _unusual_pairs(corpus, counts, forms) if with_pairs else ({}, {})
        return cls(forms, as_first, as_second, capitals > 0)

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


def _unusual_pairs(
    corpus: Corpus, counts: Mapping[str, int], forms: Mapping[str, str]
) -> tuple[dict[str, str], dict[str, str]]:
    varying = {form.lower() for form, count in counts.items() if count and forms[form.lower()] != form}
    as_first: Counter[tuple[str, str]] = Counter()
    as_second: Counter[tuple[str, str]] = Counter()
    for tokens in corpus:
        starts = set(sentence_starts(tokens))
        lower = ["", *map(str.lower, tokens), ""]
        for position, form in enumerate(tokens):
            if (word := lower[position + 1]) in varying and position not in starts:
                as_first[f"{word} {lower[position + 2]}", form] += 1
                as_second[f"{lower[position]} {word}", form] += 1
    return _overruling(as_first, forms), _overruling(as_second, forms)


def _overruling(counts: Counter[tuple[str, str]], forms: Mapping[str, str]) -> dict[str, str]:
    """The pairs in which some form is clearly commoner than the usual one."""
    ahead = [
        (count, pair, form)
        for (pair, form), count in counts.items()
        if count - counts[pair, forms[form.lower()]] >= _LEAST_PAIR_LEAD
    ]
    return {pair: form for _, pair, form in sorted(ahead)}
