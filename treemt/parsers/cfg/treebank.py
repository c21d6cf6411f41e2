"""Read a PCFG off a treebank by relative frequency, with a lexicon that can guess from a word's form."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import TypeAlias

from treemt.errors import InputError, Location
from treemt.grammar.rules import MAX_SYMBOLS
from treemt.parsers.cfg.productions import Category, ContextFreeGrammar, Production
from treemt.trees import Tree

_Counts: TypeAlias = Counter[tuple[Category, tuple[Category, ...]]]

_START = Category("", purpose="start")
_PIECES = Category("", purpose="pieces")
_PIECE_SCORE = -50.0  # Far less likely than any production, so pieces are the last resort.
_MOST_UNSEEN = 0.15
_RARE = 3
_SUFFIX_LENGTH = 3
_BACKOFF_WEIGHT = 3.0
_LEAST_SHARE = 0.002


def grammar_of_treebank(trees: Iterable[Tree], name: str) -> ContextFreeGrammar:
    """Labels keep their functions. A sentence that no production covers becomes the fewest pieces."""
    rules: _Counts = Counter()
    phrases: _Counts = Counter()
    words: defaultdict[str, Counter[Category]] = defaultdict(Counter)
    for tree in trees:
        if not tree.leaves():
            continue
        rules[_START, (_category(tree),)] += 1
        for node in tree.nodes():
            if node.word is not None:  # All the functions of a tag share its words.
                words[node.word][tag := Category(node.label, purpose="tag")] += 1
                rules[_category(node), (tag,)] += 1
            elif len(node.children) < MAX_SYMBOLS:
                phrases[_category(node), tuple(map(_category, node.children))] += 1
    if not words:
        raise InputError("there are no trees or productions to make a grammar of", Location(name))
    rules += _markovized(phrases) if _is_sparse(phrases) else phrases
    totals: Counter[Category] = Counter()
    for (lhs, _), count in rules.items():
        totals[lhs] += count
    productions = [Production(lhs, rhs, math.log(count / totals[lhs])) for (lhs, rhs), count in rules.items()]
    (root,) = next(rhs for (lhs, rhs), _ in rules.most_common() if lhs == _START)
    return ContextFreeGrammar(_START, productions + _glue(root, totals), _Lexicon(words))


def _category(node: Tree) -> Category:
    return Category(node.label, node.function)


def _is_sparse(phrases: _Counts) -> bool:
    """The share of productions seen once estimates how often new text needs a new one (Good-Turing)."""
    return sum(count == 1 for count in phrases.values()) > _MOST_UNSEEN * phrases.total()


def _markovized(phrases: _Counts) -> _Counts:
    """Let each child depend only on the one before it. That covers new phrases, but is slower to search."""
    steps: _Counts = Counter()
    for (phrase, children), count in phrases.items():
        state = phrase
        for child in children[:-2]:
            following = Category(phrase.label, purpose=f"after {child.function or child.label}")
            steps[state, (child, following)] += count
            state = following
        steps[state, children[-2:]] += count
    return steps


def _glue(root: Category, totals: Counter[Category]) -> list[Production]:
    glue = [Production(_START, (_PIECES,), _PIECE_SCORE, (root,))]
    for category, count in totals.items():
        if not category.purpose:
            score = _PIECE_SCORE + math.log(count / totals.total())
            glue += [Production(_PIECES, (category,), score), Production(_PIECES, (_PIECES, category), score)]
    return glue


class _Lexicon:
    """P(word | tag). A rare or unknown word borrows the tags of rare words that look like it."""

    def __init__(self, words: Mapping[str, Counter[Category]]) -> None:
        self._words = dict(words)
        self._tags: Counter[Category] = Counter()
        self._by_form: defaultdict[str, Counter[Category]] = defaultdict(Counter)
        rare = max(_RARE, min(tags.total() for tags in words.values()))
        for word, tags in words.items():
            self._tags.update(tags)
            if tags.total() <= rare:
                for form in _forms(word):
                    self._by_form[form].update(tags)

    def __call__(self, word: str) -> dict[Category, float]:
        seen = self._words.get(word) or self._words.get(word.lower()) or Counter()
        counts: dict[Category, float] = dict(seen)
        if seen.total() <= _RARE:
            for tag, share in self._guess(word).items():
                counts[tag] = seen[tag] + share / 2
        least = _LEAST_SHARE * max(counts.values())
        return {tag: math.log(n / self._tags[tag]) for tag, n in counts.items() if n >= least or tag in seen}

    def _guess(self, word: str) -> dict[Category, float]:
        shares: dict[Category, float] = {}
        for form in _forms(word):
            if tags := self._by_form.get(form):
                weight = _BACKOFF_WEIGHT if shares else 0.0
                shares = {
                    tag: (tags[tag] + weight * shares.get(tag, 0.0)) / (tags.total() + weight)
                    for tag in shares or tags
                }
        return shares


def _forms(word: str) -> list[str]:
    """Ever finer descriptions: any word, its shape, and its shape with longer and longer endings."""
    if any(map(str.isdigit, word)):
        return ["", "0"]
    shape = "." if not any(map(str.isalpha, word)) else "A" if word[0].isupper() else "a"
    endings = [word[-length:].lower() for length in range(1, min(len(word), _SUFFIX_LENGTH) + 1)]
    return ["", shape, *(f"{shape} {ending}" for ending in endings)]
