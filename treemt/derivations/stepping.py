"""A derivation step by step, and what sets two derivations apart."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from treemt.derivations.graph import Derivation
from treemt.grammar import Nonterminal, Rule
from treemt.grammar.rules import Symbol
from treemt.grammar.sampling import Form

_OPEN = "_"
_NEGLIGIBLE = 1e-6


class Difference(NamedTuple):
    """One feature in two derivations. The effects of all features sum to the first's lead in score."""

    feature: str
    weight: float
    first: float
    second: float
    effect: float


def derivation_forms(derivation: Derivation) -> list[Form]:
    """The pair after each rule of the leftmost derivation. A gap's link is the node that will fill it.

    For phrases: the translation so far, and the source with `_` for each word that is still to do.
    """
    if not derivation:
        return []
    if derivation.is_phrase_based:
        return _phrase_forms(derivation)
    top = (Nonterminal(derivation.nodes[0]["label"], 0),)
    forms = [Form(top, top)]
    for node, data in derivation.nodes(data=True):
        rule, gap = data["rule"], Nonterminal(data["label"], node)
        fillers = {edge["link"]: child for child, edge in derivation.adj[node].items()}
        named: dict[Symbol, Symbol] = {old: old._replace(link=fillers[old.link]) for old in rule.nonterminals}
        sides = []
        for side, filler in ((forms[-1].source, rule.source), (forms[-1].target, rule.target)):
            at = side.index(gap)
            sides.append((*side[:at], *(named.get(symbol, symbol) for symbol in filler), *side[at + 1 :]))
        forms.append(Form(sides[0], sides[1], rule))
    return forms


def feature_differences(
    first: Derivation, second: Derivation, weights: Mapping[str, float]
) -> list[Difference]:
    """The features whose values differ; those that most favour the first derivation come first."""
    ours, theirs = first.graph["features"], second.graph["features"]
    differences = []
    for name in {**ours, **theirs}:
        weight, a, b = weights.get(name, 0.0), ours.get(name, 0.0), theirs.get(name, 0.0)
        if abs(a - b) > _NEGLIGIBLE:
            differences.append(Difference(name, weight, a, b, weight * (a - b)))
    return sorted(differences, key=lambda difference: -difference.effect)


def rules_only_in(first: Derivation, second: Derivation) -> list[tuple[Rule, tuple[int, int]]]:
    """The rules, each with its source span, that the first derivation uses and the second does not."""
    ours, theirs = (
        Counter((data["rule"], data["source_span"]) for _, data in each.nodes(data=True))
        for each in (first, second)
    )
    return list((ours - theirs).elements())


def _phrase_forms(derivation: Derivation) -> list[Form]:
    words, target = derivation.graph["source"], derivation.graph["target"]
    source = [_OPEN] * len(words)
    forms = [Form(tuple(source), ())]
    for _, data in derivation.nodes(data=True):
        span = slice(*data["source_span"])
        source[span] = words[span]
        forms.append(Form(tuple(source), tuple(target[: data["target_span"][1]]), data["rule"]))
    return forms
