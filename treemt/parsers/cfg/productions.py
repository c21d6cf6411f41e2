"""Weighted context-free productions, and their rewriting into a form that the chart accepts."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from treemt.errors import InputError

_MOST_OPTIONAL_SYMBOLS = 12


class Category(NamedTuple):
    """A nonterminal. One that has a `purpose` is a device of ours, and leaves no node in the tree."""

    label: str
    function: str = ""
    purpose: str = ""


class Production(NamedTuple):
    """`score` is a natural logarithm of a probability. `chain` holds further nodes below `lhs`."""

    lhs: Category
    rhs: tuple[Category | str, ...]
    score: float
    chain: tuple[Category, ...] = ()


@dataclass(frozen=True)
class ContextFreeGrammar:
    """`lexicon` gives the categories of any word, known or not, each with its score."""

    start: Category
    productions: Sequence[Production]
    lexicon: Callable[[str], Mapping[Category, float]]


def without_empty_sides(productions: Sequence[Production]) -> list[Production]:
    """Let each symbol that can be empty be left out, at the price of its best empty derivation."""
    empty: dict[Category | str, float] = {}
    while better := {
        lhs: total
        for lhs, rhs, score, _ in productions
        if all(symbol in empty for symbol in rhs)
        and (total := score + sum(empty[symbol] for symbol in rhs)) > empty.get(lhs, -float("inf"))
    }:
        empty.update(better.items())
    rewritten = []
    for lhs, rhs, score, chain in productions:
        if sum(symbol in empty for symbol in rhs) > _MOST_OPTIONAL_SYMBOLS:
            limit = f"the limit of {_MOST_OPTIONAL_SYMBOLS} symbols that can be empty"
            raise InputError(f"a production for {lhs.label} has more than {limit}")
        for kept in product(*((True, False) if symbol in empty else (True,) for symbol in rhs)):
            if any(kept):
                pairs = list(zip(rhs, kept, strict=True))
                price = sum(empty[symbol] for symbol, keep in pairs if not keep)
                rewritten.append(Production(lhs, tuple(s for s, keep in pairs if keep), score + price, chain))
    return rewritten


def without_unary_cycles(
    productions: Iterable[Production],
) -> tuple[list[Production], dict[Category, Category]]:
    """The same best parses, with no cycle of unary productions.

    Each category on a cycle gets a core, which takes over its other productions; the second result maps
    them. The category then reaches each core of its cycle in one step, by the best chain.
    """
    import networkx

    unary: networkx.DiGraph[Category] = networkx.DiGraph()
    productions = [each for each in productions if each.rhs != (each.lhs,)]
    for lhs, rhs, score, _ in sorted(productions, key=lambda each: each.score):
        if len(rhs) == 1 and isinstance(rhs[0], Category):
            unary.add_edge(lhs, rhs[0], weight=-score)
    cycles = [sorted(group) for group in networkx.strongly_connected_components(unary) if len(group) > 1]
    cycle_of = {category: cycle for cycle in cycles for category in cycle}
    cores = {category: category._replace(purpose=f"core of {category.purpose}") for category in cycle_of}
    rewritten = [
        Production(cores.get(lhs, lhs), rhs, score, chain)
        for lhs, rhs, score, chain in productions
        if not (len(rhs) == 1 and rhs[0] in cycle_of.get(lhs, ()))
    ]
    for top in sorted(cycle_of):
        costs = networkx.single_source_dijkstra_path_length(unary, top)
        paths = networkx.single_source_dijkstra_path(unary, top)
        rewritten += [
            Production(top, (cores[end],), -costs[end], tuple(paths[end][1:])) for end in cycle_of[top]
        ]
    return rewritten, cores
