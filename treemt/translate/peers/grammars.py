"""What the grammars of Joshua and of Moses's chart decoder need before treemt can search them.

Those decoders put <s> and </s> around each sentence, and their glue rules consume them. Here the markers are
compiled out of the rules, so that a token spelt <s> in a user's text stays an ordinary word.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy
from numpy.typing import NDArray

from treemt.decode import Model
from treemt.errors import InputError, Location
from treemt.grammar import Grammar, Nonterminal, Rule
from treemt.grammar.reshaping import rule_scores, select_rules
from treemt.grammar.runs import Runs
from treemt.grammar.table import RuleTable
from treemt.lm._ngrams import score_runs
from treemt.translate.written import labels_of, unused_label

_START, _END = "<s>", "</s>"
_UNLIMITED_FROM = 100  # A glue grammar's span limit is a way of writing "none".


class PeerGrammar(NamedTuple):
    table: RuleTable
    span_limit: int | None
    where: Location


def with_peer_grammars(model: Model, grammars: Sequence[PeerGrammar], goal: str | None = None) -> Model:
    """Give a model its rules, glue, goal and span limit. A grammar with <s> or </s> is glue."""
    glue, inner = list[Rule](), list[PeerGrammar]()
    for grammar in grammars:
        if _START not in grammar.table.source_words and _END not in grammar.table.source_words:
            inner.append(grammar)
        elif (grammar.span_limit or _UNLIMITED_FROM) < _UNLIMITED_FROM:
            message = f"rules with <s> or </s> and a span limit below {_UNLIMITED_FROM} are not supported"
            raise InputError(message, grammar.where)
        else:
            glue += Grammar(grammar.table)
    if not glue or not inner:
        raise InputError("a grammar is needed, and a glue grammar with <s> and </s>", grammars[0].where)
    if len({grammar.span_limit for grammar in inner}) > 1:
        raise InputError("a different span limit for each grammar is not supported", inner[-1].where)
    model = replace(
        model, grammars=[Grammar(grammar.table) for grammar in inner], span_limit=inner[0].span_limit
    )
    top, labels = goal or glue[0].lhs, labels_of(model.grammars)
    if top in labels:
        raise InputError(f"the goal {top} is not supported outside the glue grammar", inner[0].where)
    prefix = unused_label(f"{top}'", {*labels, *(gap.label for rule in glue for gap in rule.nonterminals)})
    rules = _without_markers(glue, top, prefix, model.per_word)
    return replace(model, goal=top, glue_grammar=Grammar.from_rules(rules, prefix))


def limit_translations(table: RuleTable, model: Model, limit: int, *, with_gaps: bool) -> RuleTable:
    """Keep the best rules of each source side, by their own scores under the model; 0 keeps all."""
    target = Runs(table.target_start, table.targets)
    gaps = numpy.diff(target.gaps().starts)
    crowded = (numpy.diff(table.rule_start)[table.node] > limit) & (with_gaps | (gaps == 0))
    if not limit or not len(rules := numpy.flatnonzero(crowded)):
        return table
    word = sum(model.weights.get(name, 0.0) * value for name, value in model.per_word.items())
    scores = (rule_scores(table, model.weights) + word * (numpy.diff(target.starts) - gaps))[rules]
    scores += _language_model_scores(target.take(rules), table.target_words, model)
    ranked = rules[numpy.lexsort((-scores, table.node[rules]))]
    ranks = numpy.arange(len(ranked)) - numpy.searchsorted(table.node[ranked], table.node[ranked])
    return select_rules(table, numpy.delete(numpy.arange(len(table)), ranked[ranks >= limit]))


def _language_model_scores(targets: Runs, words: Sequence[str], model: Model) -> NDArray[numpy.float64]:
    """Each run of words is scored alone. A gap put before each side keeps the sides apart."""
    symbols = numpy.insert(targets.values.clip(min=-1), targets.starts[:-1], -1)
    scores = numpy.zeros(len(symbols))
    for name, lm in model.language_models.items():
        numbers = numpy.array([*lm.numbers(words), -1], numpy.int32)
        scores += model.weights.get(name, 0.0) * score_runs(lm, numbers[symbols])
    return numpy.add.reduceat(scores, targets.starts[:-1] + numpy.arange(len(targets.starts) - 1))


def _without_markers(
    glue: Sequence[Rule], goal: str, prefix: str, per_word: Mapping[str, float]
) -> Iterator[Rule]:
    """`prefix` labels what began with <s> and has no </s> yet. The peers count each marker as a word."""
    stripped = [_strip(rule, goal, prefix, per_word) for rule in glue]
    empty = [features for rule, features in stripped if rule is None]
    for rule, _ in stripped:
        if rule is None:
            continue
        yield rule
        if (
            len(rule.source) > 1
            and isinstance(first := rule.source[0], Nonterminal)
            and first.label == prefix
        ):
            links = tuple((i - 1, j - 1) for i, j in rule.word_links)
            for features in empty:
                yield Rule(
                    rule.lhs,
                    rule.source[1:],
                    rule.target[1:],
                    _sum(rule.features, features),
                    links,
                    rule.origin,
                )


def _strip(
    rule: Rule, goal: str, prefix: str, per_word: Mapping[str, float]
) -> tuple[Rule | None, dict[str, float]]:
    """None stands for a rule that has nothing but <s>."""
    first = rule.source[0]
    begins, ends = first == _START, rule.source[-1] == _END
    continues = isinstance(first, Nonterminal) and first.label == goal
    source, target = (side[begins : len(side) - ends] for side in (rule.source, rule.target))
    inside = [
        symbol if isinstance(symbol, str) else symbol.label
        for symbol in source[continues:] + target[continues:]
    ]
    anchored = (begins or continues) and rule.target[:1] == (first,) and (not ends or rule.target[-1] == _END)
    if (
        rule.lhs != goal
        or not anchored
        or {_START, _END, goal} & {*inside}
        or (not source and (target or ends))
    ):
        shape = f"builds {goal}, begins with <s> or {goal} on both sides, and may end with </s>"
        raise InputError(f"this glue rule is not supported, only one that {shape}", rule.origin)
    features = _sum(rule.features, {name: value * (begins + ends) for name, value in per_word.items()})
    if not source:
        return None, features
    if continues:
        source, target = ((Nonterminal(prefix, 1), *side[1:]) for side in (source, target))
    links = [(i - begins, j - begins) for i, j in rule.word_links]
    kept = tuple((i, j) for i, j in links if 0 <= i < len(source) and 0 <= j < len(target))
    return Rule(goal if ends else prefix, source, target, features, kept, rule.origin), features


def _sum(first: Mapping[str, float], second: Mapping[str, float]) -> dict[str, float]:
    totals = {name: first.get(name, 0.0) + second.get(name, 0.0) for name in {**first, **second}}
    return {name: value for name, value in totals.items() if value}
