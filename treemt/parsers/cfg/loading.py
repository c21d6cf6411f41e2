"""Read a grammar in NLTK's notation, or hand a treebank on."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from treemt.errors import InputError, Location
from treemt.parsers.cfg.productions import Category, ContextFreeGrammar, Production
from treemt.parsers.cfg.treebank import grammar_of_treebank
from treemt.text import Source, read_lines, source_name
from treemt.trees import read_trees
from treemt.trees.schemes import Scheme
from treemt.trees.spelling import read_label

_OPENING = re.compile(r"%start\b|[^(<\s]\S*\s*->")
# Wider than NLTK's own, so that tags such as `$,` and `PRP$` can be written.
_NONTERMINAL = re.compile(r"""((?:(?!->)[^\s'"|\[\]#])+)\s*""")
_PROBABILITY = re.compile(r"\[[\d.]+\]")
_QUOTED = re.compile(r"""'[^']*'|"[^"]*["]""")
_UNKNOWN_WORD_SCORE = math.log(1e-6)


def load_cfg(source: Source, scheme: Scheme = "auto") -> ContextFreeGrammar:
    """A grammar from a file in NLTK's notation, or from anything that `read_trees` reads."""
    name = source_name(source)
    if Path(source).is_dir() or not _OPENING.match(next(_content(read_lines(source)), "")):
        return grammar_of_treebank(read_trees(source, scheme=scheme), name)
    start, productions = _read_productions(list(read_lines(source)), name)
    defined = {production.lhs for production in productions}
    if start not in defined:
        raise InputError(f"no production has the start symbol {start.label} on its left", Location(name))
    syntax = [production for production in productions if not _is_lexical(production)]
    return ContextFreeGrammar(start, syntax, _lexicon(productions))


def _content(lines: Iterator[str]) -> Iterator[str]:
    return (text for line in lines if (text := line.strip()) and not text.startswith(("#", "%%")))


def _read_productions(lines: list[str], name: str) -> tuple[Category, list[Production]]:
    from nltk.grammar import read_grammar

    weighted = any(_PROBABILITY.search(_QUOTED.sub("", line)) for line in _content(iter(lines)))
    try:
        start, found = read_grammar(lines, _read_nonterminal, probabilistic=weighted)
    except ValueError as error:
        number = re.match(r"Unable to parse line (\d+)", str(error))
        raise InputError(
            str(error.__cause__ or error), Location(name, int(number[1]) if number else 0)
        ) from None
    productions = []
    for each in found:
        if weighted and not each.prob():
            raise InputError(
                f"every production needs a probability above 0, but there is {each}", Location(name)
            )
        rhs = tuple(symbol if isinstance(symbol, str) else _category(symbol) for symbol in each.rhs())
        productions.append(Production(_category(each.lhs()), rhs, math.log(each.prob()) if weighted else 0.0))
    return _category(start), productions


def _read_nonterminal(line: str, position: int) -> tuple[Any, int]:
    from nltk.grammar import Nonterminal

    if not (found := _NONTERMINAL.match(line, position)):
        raise ValueError(f"expected a nonterminal or a quoted word at {line[position:]!r}")
    return Nonterminal(found[1]), found.end()


def _category(nonterminal: Any) -> Category:
    return Category(*read_label(nonterminal.symbol()))


def _is_lexical(production: Production) -> bool:
    return len(production.rhs) == 1 and isinstance(production.rhs[0], str)


def _lexicon(productions: list[Production]) -> Callable[[str], Mapping[Category, float]]:
    """An unknown word is tried in lower case, and then under every tag, preferring tags with many words."""
    known: defaultdict[str, dict[Category, float]] = defaultdict(dict)
    for production in productions:
        for word in production.rhs:
            if isinstance(word, str):
                tags = known[word]
                if _is_lexical(production):
                    tags[production.lhs] = max(production.score, tags.get(production.lhs, -math.inf))
    sizes = Counter(tag for tags in known.values() for tag in tags)
    guesses = {tag: _UNKNOWN_WORD_SCORE + math.log(size / sizes.total()) for tag, size in sizes.items()}
    return lambda word: known[word] if word in known else known.get(word.lower()) or guesses
