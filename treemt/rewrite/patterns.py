"""Patterns as plain data. Each part knows where it was written; `matching` gives them their meaning."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from treemt.errors import Location


class Kind(NamedTuple):
    """A label and a function, such as `NP-SB`. None stands for any."""

    label: str | None
    function: str | None

    def covers(self, label: str, function: str) -> bool:
        # The Penn Treebank stacks functions and indices: NP-SBJ-1.
        return self.label in (None, label) and self.function in (None, *function.split("-"))


@dataclass(frozen=True)
class NodePattern:
    """A node of one of `kinds`, or if `negated` of none, that meets all the conditions.

    A reference, which has no kinds, is the very node that `name` was given to earlier.
    """

    kinds: tuple[Kind, ...]
    negated: bool
    name: str | None
    conditions: tuple["Condition", ...]
    location: Location


@dataclass(frozen=True)
class Relation:
    """The node stands in the relation `symbol` to some node that matches `target`."""

    symbol: str
    target: NodePattern
    negated: bool
    location: Location


@dataclass(frozen=True)
class Choice:
    """The node meets all the conditions of some branch."""

    branches: tuple[tuple["Condition", ...], ...]
    negated: bool


Condition: TypeAlias = Relation | Choice
