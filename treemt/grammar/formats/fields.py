"""What the formats with `|||` fields share."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from itertools import count

import numpy

from treemt.errors import InputError, Location
from treemt.grammar.rules import Bracket, Nonterminal, Rule, Symbol
from treemt.text import split_tokens

UNNAMED = "PhraseModel_"
"""With its position, the name of a feature that a line gives without one."""

_LARGEST_COUNT = 999_999_999
LINK = re.compile(r"([0-9]{1,9})-([0-9]{1,9})")


def split_fields(line: str, wanted: int, where: Location) -> list[list[str]]:
    """The tokens of each field; missing ones after the target side are empty."""
    fields: list[list[str]] = [[]]
    for token in split_tokens(line):
        if token == "|||":
            fields.append([])
        else:
            fields[-1].append(token)
    if len(fields) < 2:
        raise InputError("the line stops before the target side", where, line)
    return fields + [[] for _ in range(wanted - len(fields))]


def join_fields(*fields: Iterable[str]) -> str:
    return " ||| ".join(map(" ".join, fields)).rstrip(" ")


def read_value(text: str, where: Location) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise InputError(f"expected a finite number, not {text!r}", where)


def read_count(text: str, where: Location) -> int:
    """A fractional count is rounded up."""
    return min(max(math.ceil(read_value(text, where)), 0), _LARGEST_COUNT)


def read_features(tokens: Iterable[str], where: Location) -> dict[str, float]:
    features, positions = {}, count()
    for token in tokens:
        name, _, number = token.rpartition("=")
        features[name or f"{UNNAMED}{next(positions)}"] = read_value(number, where)
    return features


def read_links(tokens: Iterable[str], where: Location) -> list[tuple[int, int]]:
    links = []
    for token in tokens:
        if not (link := LINK.fullmatch(token)):
            raise InputError(f"expected a link such as 0-1, not {token!r}", where)
        links.append((int(link[1]), int(link[2])))
    return links


def spell_value(value: float) -> str:
    return str(numpy.float32(value)).removesuffix(".0")


def spell_features(rule: Rule) -> list[str]:
    return [f"{name}={spell_value(value)}" for name, value in rule.features.items()]


def spell_links(links: Iterable[tuple[int, int]]) -> list[str]:
    return [f"{i}-{j}" for i, j in links]


def word_positions(side: Sequence[Symbol]) -> list[int]:
    return [position for position, symbol in enumerate(side) if isinstance(symbol, str)]


def spell_fragment(
    rule: Rule, spell: Callable[[Symbol], str], opening: Callable[[str], str], closing: str
) -> list[str]:
    """The source side as a tree under the left-hand side."""
    texts = list(map(spell, rule.source))
    for label, start, end in reversed([Bracket(rule.lhs, 0, len(texts)), *rule.source_brackets]):
        texts[start] = f"{opening(label)} {texts[start]}"
        texts[end - 1] += closing
    return texts


class Fragment:
    """A source tree, collected from left to right."""

    def __init__(self, where: Location) -> None:
        self.symbols: list[Symbol] = []
        self.gaps: list[Nonterminal] = []
        self._brackets: list[Bracket] = []
        self._open: list[int] = []
        self._where = where

    def open(self, label: str) -> None:
        self._require(bool(label) and (bool(self._open) or not self._brackets))
        self._open.append(len(self._brackets))
        self._brackets.append(Bracket(label, len(self.symbols), 0))

    def close(self) -> None:
        self._require(bool(self._open))
        number = self._open.pop()
        self._brackets[number] = self._brackets[number]._replace(end=len(self.symbols))

    def add(self, symbol: Symbol) -> None:
        self._require(bool(self._open))
        self.symbols.append(symbol)
        if isinstance(symbol, Nonterminal):
            self.gaps.append(symbol)

    def finish(self) -> tuple[str, tuple[Bracket, ...]]:
        """The label of its root, and the brackets below that."""
        self._require(bool(self._brackets) and not self._open)
        return self._brackets[0].label, tuple(self._brackets[1:])

    def _require(self, condition: bool) -> None:
        if not condition:
            raise InputError("the source side should be one tree with balanced brackets", self._where)
