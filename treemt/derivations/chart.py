"""A forest as plain records: the cells of its chart, and the posteriors of rules and spans."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from treemt.decode import Forest
from treemt.decode.phrases import PhraseForest
from treemt.grammar import Rule

Span = tuple[int, int]


class Item(NamedTuple):
    label: str
    span: Span

    def __str__(self) -> str:
        return f"{self.label}[{self.span[0]}:{self.span[1]}]"


class Cell(NamedTuple):
    """A label over a span of the source, with the best deduction of it: `rule` applied to `tails`."""

    span: Span
    label: str
    score: float
    """Of its best derivation; for a phrase-based model, of its best phrase in the best context."""
    rule: Rule
    tails: tuple[Item, ...]
    posterior: float
    """The probability that a derivation has this label over this span."""
    deductions: int
    """The different rules and tails that build it."""
    in_best: bool
    """Whether the best derivation of the sentence has it."""


class RulePosterior(NamedTuple):
    span: Span
    rule: Rule
    posterior: float


def chart_cells(forest: Forest, scale: float = 1.0) -> list[Cell]:
    """The items that are part of some derivation in the forest, short spans first, then from the left.

    Items that differ only in their language model state are one cell. `scale` is that of `Forest.posteriors`.
    """
    best: dict[Item, tuple[float, Rule, tuple[Item, ...]]] = {}
    shares: dict[Item, float] = {}
    ways: dict[Item, set[tuple[int, tuple[Item, ...]]]] = {}
    for item, score, edge, tails in _deductions(forest, scale):
        if item not in best or score > best[item][0]:
            best[item] = score, edge["rule"], tails
        shares[item] = shares.get(item, 0.0) + edge["posterior"]
        ways.setdefault(item, set()).add((hash(edge["rule"]), tails))
    chosen = {Item(step.rule.lhs, step.source_span) for step in forest.best().steps}
    return [
        Cell(item.span, item.label, *best[item], min(shares[item], 1.0), len(ways[item]), item in chosen)
        for item in sorted(best, key=lambda item: (item.span[1] - item.span[0], item.span[0]))
    ]


def rule_posteriors(forest: Forest, scale: float = 1.0) -> list[RulePosterior]:
    """The probability of each rule over each span, likeliest first."""
    ranked = Counter(forest.posteriors(scale)).most_common()
    return [RulePosterior(span, rule, min(share, 1.0)) for (rule, span), share in ranked]


def _deductions(
    forest: Forest, scale: float
) -> Iterator[tuple[Item, float, dict[str, Any], tuple[Item, ...]]]:
    graph = forest.to_networkx(scale)
    nodes = dict(graph.nodes(data=True))
    for name, edge in nodes.items():
        if name[0] != "edge" or (rule := edge["rule"]) is None:
            continue
        start, end = nodes[next(graph.predecessors(name))]["source_span"]
        if isinstance(forest, PhraseForest):  # Its tails are all that came before, not parts of the phrase.
            yield Item(rule.lhs, (end - len(rule.source), end)), edge["score"], edge, ()
            continue
        tails = [nodes[tail] for tail in edge["tails"]]
        score = edge["score"] + sum(tail["score"] for tail in tails)
        parts = (Item(gap.label, t["source_span"]) for gap, t in zip(rule.nonterminals, tails, strict=True))
        yield Item(rule.lhs, (start, end)), score, edge, tuple(parts)
