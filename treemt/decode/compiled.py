"""Give all the labels, words and features of a model one numbering, for the kernels."""

import graphlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from typing import NamedTuple

import numpy
from numpy.typing import NDArray

from treemt.decode.model import GLUE, PASS_THROUGH, Model
from treemt.errors import InputError, TreemtError
from treemt.grammar import Grammar, Nonterminal, Rule
from treemt.grammar.table import RuleTable
from treemt.lm import LanguageModel

UNLIMITED = 2**31 - 1
_NO_SUCH_WORD = 2**31 - 1


@dataclass(frozen=True, eq=False)
class CompiledGrammar:
    """A rule table, with maps from its numbers to the model's and, in `own_labels`, back."""

    table: RuleTable
    source_numbers: dict[str, int]
    labels: NDArray[numpy.int32]
    own_labels: NDArray[numpy.int32]
    words: NDArray[numpy.int32]
    features: NDArray[numpy.int32]
    span_limit: int
    anchored: bool
    """Its rules apply only from the first word on."""
    copies: bool
    """Its one word stands for any input word."""


class CompiledLanguageModel(NamedTuple):
    model: LanguageModel
    words: NDArray[numpy.int32]
    feature: int
    unknown_feature: int


class Sentence(NamedTuple):
    """`source` has the words in each grammar's numbers, and `copies` as target words of the model."""

    words: Sequence[str]
    source: list[list[int]]
    copies: list[int]


class CompiledModel:
    """Read-only once made, so threads share it."""

    def __init__(self, model: Model) -> None:
        tables = [grammar.table for grammar in model.grammars]
        glue, copying = _glue_rules(model.goal, model.glue), _pass_through_rules(model.pass_through)
        every = [*tables, glue, copying]
        self.labels = _order_labels(every)
        self._label_numbers = _number(self.labels)
        if model.goal not in self._label_numbers:
            raise TreemtError(f"no rule has the goal label {model.goal}")
        self.goal = self._label_numbers[model.goal]
        # If glue alone builds and uses the goal, then a goal item always begins the translation.
        only_glued = model.glue and not any(model.goal in table.labels for table in [*tables, copying])
        self.initial_label = self.goal if only_glued else -1

        lms = model.language_models
        vocabularies = [table.target_words for table in tables] + [list(lm.vocabulary) for lm in lms.values()]
        self._word_numbers = _number(chain.from_iterable(vocabularies))
        self.words = list(self._word_numbers)
        lm_features = [feature for name in lms for feature in (name, f"{name}_OOV")]
        self._feature_numbers = feature = _number(
            chain(lm_features, model.per_word, *(table.features for table in every))
        )
        self.features = list(feature)
        self.weights = numpy.array([model.weights.get(name, 0.0) for name in feature], numpy.float64)
        if not (abs(self.weights) < 1e100).all():
            raise TreemtError("a weight is infinite or not a number")
        self.per_word = [(feature[name], value) for name, value in model.per_word.items()]
        self.language_models = [
            CompiledLanguageModel(lm, _array(lm.numbers(self.words)), feature[name], feature[f"{name}_OOV"])
            for name, lm in lms.items()
        ]
        span_limit = min(model.span_limit or UNLIMITED, UNLIMITED)
        self.grammars = [self._compile(table, span_limit) for table in tables]
        self.grammars.append(replace(self._compile(glue, UNLIMITED), anchored=True))
        self.grammars.append(replace(self._compile(copying, 1), copies=True))

    def number_sentence(self, words: Sequence[str]) -> Sentence:
        return Sentence(
            words,
            [
                [0 if part.copies else part.source_numbers.get(word, _NO_SUCH_WORD) for word in words]
                for part in self.grammars
            ],
            [self.number_word(word, words) for word in words],
        )

    def number_word(self, word: str, source: Sequence[str]) -> int:
        """A word that the model lacks is numbered past its vocabulary, by its place in the source, or -1."""
        if word in self._word_numbers:
            return self._word_numbers[word]
        return len(self.words) + source.index(word) if word in source else -1

    def spell(self, numbers: Iterable[int], source: Sequence[str]) -> tuple[str, ...]:
        known = len(self.words)
        return tuple(self.words[number] if number < known else source[number - known] for number in numbers)

    def rule(self, grammar: int, number: int, first_word: str) -> Rule:
        rule = self.grammars[grammar].table.rule(number)
        if self.grammars[grammar].copies:
            return replace(rule, source=(first_word,), target=(first_word,))
        return rule

    def _compile(self, table: RuleTable, span_limit: int) -> CompiledGrammar:
        own_labels = _number(table.labels)
        return CompiledGrammar(
            table,
            _number(table.source_words),
            labels=_array(self._label_numbers[label] for label in table.labels),
            own_labels=_array(own_labels.get(label, -1) for label in self.labels),
            words=_array(self._word_numbers.get(word, 0) for word in table.target_words),
            features=_array(self._feature_numbers[name] for name in table.features),
            span_limit=span_limit,
            anchored=False,
            copies=False,
        )


def _glue_rules(goal: str, labels: Sequence[str]) -> RuleTable:
    rules = []
    for label in labels:
        first, join = (Nonterminal(label, 1),), (Nonterminal(goal, 1), Nonterminal(label, 2))
        rules += [Rule(goal, first, first), Rule(goal, join, join, {GLUE: 1})]
    return Grammar.from_rules(rules).table


def _pass_through_rules(labels: Sequence[str]) -> RuleTable:
    return Grammar.from_rules(
        Rule(label, ("*",), ("*",), {PASS_THROUGH: 1}, ((0, 0),)) for label in labels
    ).table


def _order_labels(tables: Sequence[RuleTable]) -> list[str]:
    """Put the source label of each unary rule before its left-hand side, or refuse a cycle."""
    sorter = graphlib.TopologicalSorter({label: list[str]() for table in tables for label in table.labels})
    unary: dict[tuple[str, str], tuple[RuleTable, int]] = {}
    for table in tables:
        for child, parent, number in table.unary_rules():
            sorter.add(parent, child)
            unary.setdefault((parent, child), (table, number))
    try:
        return list(sorter.static_order())
    except graphlib.CycleError as error:
        cycle = error.args[1][::-1]
        rules = [table.rule(number) for table, number in (unary[step] for step in pairwise(cycle))]
        listing = "".join(f"\n  {rule.sides()}  ({rule.origin or 'glue'})" for rule in rules)
        message = f"unary rules form the cycle {' -> '.join(cycle)}, which could repeat endlessly:{listing}"
        raise InputError(message, rules[0].origin) from None


def _number(names: Iterable[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(dict.fromkeys(names))}


def _array(numbers: Iterable[int]) -> NDArray[numpy.int32]:
    return numpy.fromiter(numbers, numpy.int32)
