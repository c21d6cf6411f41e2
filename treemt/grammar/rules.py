"""The one rule type: `LHS -> source => target`, with features."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from treemt.errors import InputError, Location
from treemt.text.syntax import quote

MAX_SYMBOLS = 255
"""The most symbols on one side of a rule; a word link stores each position in a byte."""

LOG_WEIGHT = "LogWeight"
"""The feature that holds the natural logarithm of a rule's plain weight, as in `@ 0.6`."""

_BARE = re.compile(r'(?!(->|=>|@)$)[^ \t"\[\]()#][^ \t"\[\]()]*')
_LARGEST_VALUE = 1e30  # Values are stored in single precision.


class Nonterminal(NamedTuple):
    """A gap in a rule. Its `link` number pairs it with the gap of the other side."""

    label: str
    link: int

    def __str__(self) -> str:
        return f"{_spell(self.label)}[{self.link}]"


Symbol: TypeAlias = str | Nonterminal


class RuleError(InputError):
    """A rule that is not well formed. `position` counts through its source and then its target."""

    def __init__(self, message: str, location: Location | None = None, position: int | None = None) -> None:
        super().__init__(message, location)
        self.position = position


@dataclass(frozen=True)
class Rule:
    """A synchronous rule. `word_links` pair positions in `source` and `target`, counting from 0."""

    lhs: str
    source: tuple[Symbol, ...]
    target: tuple[Symbol, ...]
    features: Mapping[str, float] = field(default_factory=dict, hash=False)
    word_links: tuple[tuple[int, int], ...] = ()
    origin: Location | None = field(default=None, compare=False)
    count: int = field(default=0, compare=False)
    """How often it was extracted in training; 0 for a rule from a file."""

    def __post_init__(self) -> None:
        if not self.source:
            raise RuleError("the source side is empty, so the rule could apply endlessly", self.origin)
        if max(len(self.source), len(self.target)) > MAX_SYMBOLS:
            raise RuleError(f"a side has more than the limit of {MAX_SYMBOLS} symbols", self.origin)
        for name, value in self.features.items():
            if not abs(value) <= _LARGEST_VALUE:
                raise RuleError(f"the value of {name} is out of range", self.origin)
        self._check_nonterminals()
        for i, j in self.word_links:
            if not (_is_word(self.source, i) and _is_word(self.target, j)):
                raise RuleError(f"the word link {i}-{j} does not join two words of the rule", self.origin)

    @property
    def nonterminals(self) -> tuple[Nonterminal, ...]:
        """The gaps, in source order."""
        return tuple(symbol for symbol in self.source if isinstance(symbol, Nonterminal))

    def aligned_words(self) -> tuple[tuple[int, int], ...]:
        """The word links; in a rule without any, each source word with each target word."""
        return self.word_links or tuple(
            (i, j)
            for i in range(len(self.source))
            for j in range(len(self.target))
            if _is_word(self.source, i) and _is_word(self.target, j)
        )

    def provenance(self) -> str:
        """Where the rule came from, in a few words."""
        if self.count:
            return f"extracted {self.count:,} times" if self.count > 1 else "extracted once"
        return str(self.origin or "built in")

    def sides(self) -> str:
        """The rule in the grammar language, without its scores."""
        return " ".join([_spell(self.lhs), "->", *map(_spell, self.source), "=>", *map(_spell, self.target)])

    def __str__(self) -> str:
        notes = [f"{_spell(name)}={value:.7g}" for name, value in self.features.items()]
        notes += [f"{i}-{j}" for i, j in self.word_links]
        return f"{self.sides()} @ {' '.join(notes)}" if notes else self.sides()

    def _check_nonterminals(self) -> None:
        source = self._gaps_by_link(self.source, "source", 0)
        target = self._gaps_by_link(self.target, "target", len(self.source))
        for link, (gap, position) in target.items():
            if link not in source:
                raise RuleError(f"{gap} has no partner on the source side", self.origin, position)
            if (partner := source[link][0]) != gap:
                message = f"{gap} is linked to {partner}; linked nonterminals must have the same label"
                raise RuleError(message, self.origin, position)
        for link, (gap, position) in source.items():
            if link not in target:
                raise RuleError(f"{gap} has no partner on the target side", self.origin, position)

    def _gaps_by_link(
        self, side: tuple[Symbol, ...], name: str, offset: int
    ) -> dict[int, tuple[Nonterminal, int]]:
        gaps: dict[int, tuple[Nonterminal, int]] = {}
        for position, symbol in enumerate(side, offset):
            if isinstance(symbol, Nonterminal):
                if symbol.link in gaps:
                    message = f"link [{symbol.link}] is used twice on the {name} side"
                    raise RuleError(message, self.origin, position)
                gaps[symbol.link] = symbol, position
        return gaps


def _is_word(side: tuple[Symbol, ...], position: int) -> bool:
    return 0 <= position < len(side) and isinstance(side[position], str)


def _spell(symbol: Symbol) -> str:
    return str(symbol) if isinstance(symbol, Nonterminal) or _BARE.fullmatch(symbol) else quote(symbol)
