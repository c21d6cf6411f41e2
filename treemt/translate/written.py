"""From grammars to models: the defaults of written rules, and adding them to a trained model."""

import logging
import math
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace

from treemt.decode import Model
from treemt.decode.model import BACKOFF, DEFAULT_POP_LIMIT, GLUE, PASS_THROUGH
from treemt.errors import TreemtError
from treemt.grammar import Grammar
from treemt.grammar.rules import ANY_LABEL
from treemt.grammar.usage import LANGUAGE_MODEL, search_space
from treemt.lm import load_lm

WORDS = "Words"
WORD_PENALTY = {"WordPenalty": -1 / math.log(10)}

_HIERO_SPAN_LIMIT = 10
# With these, a written grammar's score is a natural-log probability, and patching up is a last resort.
_DEFAULT_WEIGHTS = {GLUE: -10.0, BACKOFF: -10.0, PASS_THROUGH: -100.0, LANGUAGE_MODEL: math.log(10)}

logger = logging.getLogger(__name__)


def completed(grammar: Grammar) -> Grammar:
    """Spell out how a file that names no start label is used: as Hiero would, or on trees of any root."""
    if grammar.start is not None:
        return grammar
    usage, labels = grammar.usage, list(grammar.table.labels)
    usage = replace(usage, glue=usage.glue or tuple(labels))
    if not usage.takes_trees:
        copied = usage.pass_through or tuple(lexical_labels([grammar]))
        usage = replace(usage, pass_through=copied, span_limit=usage.span_limit or _HIERO_SPAN_LIMIT)
    return replace(grammar, start=glue_goal(labels), usage=usage, weights={GLUE: 0.0, **grammar.weights})


def grammar_model(grammar: Grammar, given: Mapping[str, float] | None = None) -> Model:
    """`given` overrides a written grammar's weights, and replaces the defaults of any other."""
    unweighted = [name for name in grammar.table.features if name not in grammar.weights]
    if grammar.start is None and given is None and unweighted:
        logger.warning("without --weights, these features have weight 1: %s", " ".join(unweighted[:20]))
    replaced, grammar = grammar.start is None, completed(grammar)
    weights = dict.fromkeys(unweighted, 1.0) | dict.fromkeys(grammar.language_models, math.log(10))
    weights = {**weights, **_DEFAULT_WEIGHTS, **grammar.weights, **(given or {})}
    weights = dict(given) if replaced and given is not None else weights
    usage, goal = grammar.usage, grammar.start or ""
    model = Model(
        [grammar],
        weights,
        goal,
        {name: load_lm(path) for name, path in grammar.language_models.items()},
        {name: value for name, value in {**WORD_PENALTY, WORDS: 1.0}.items() if name in weights},
        **search_space(replace(usage, pop_limit=usage.pop_limit or DEFAULT_POP_LIMIT)),
    )
    if usage.takes_trees and usage.any_label:
        return with_backoff(model)
    if usage.glue and goal in (labels := [*grammar.table.labels, *usage.glue, *usage.pass_through]):
        return replace(model, goal=glue_goal(labels), glue=tuple(dict.fromkeys([*usage.glue, goal])))
    return model


def with_backoff(model: Model) -> Model:
    """Let a model that takes trees translate any tree."""
    general = model.any_label or unused_label(ANY_LABEL, labels_of(model.grammars))
    return replace(
        model, goal=general, glue=(), any_label=general, pass_through=model.pass_through or (general,)
    )


def with_grammars(model: Model, further: Sequence[Grammar]) -> Model:
    """Add rules to a model. A feature that is new to it gets its grammar's weight, or 1.

    Labels that are new to it stand in for its only label, if it has just one, and are else glued.
    """
    if not further:
        return model
    weights, known = dict(model.weights), set(labels_of(model.grammars))
    features = {name for grammar in model.grammars for name in grammar.table.features}
    for grammar in further:
        if grammar.usage.takes_trees and not model.takes_trees:
            raise TreemtError("a grammar that takes trees cannot be added to a model that takes text")
        for name in grammar.table.features:
            if name not in features:
                weights.setdefault(name, grammar.weights.get(name, 1.0))
    model = replace(model, grammars=[*model.grammars, *further], weights=weights)
    new = [label for label in labels_of(further) if label not in known and label != model.goal]
    if not new or model.any_label or model.phrases:
        return model
    if len(known) == 1:
        return replace(model, any_label=known.pop())
    return replace(model, glue=(*model.glue, *new)) if model.glue else model


def labels_of(grammars: Iterable[Grammar]) -> list[str]:
    return list(dict.fromkeys(label for grammar in grammars for label in grammar.table.labels))


def lexical_labels(grammars: Sequence[Grammar]) -> list[str]:
    lexical = [label for grammar in grammars for label in grammar.table.lexical_labels()]
    return list(dict.fromkeys(lexical)) or labels_of(grammars)


def glue_goal(labels: Container[str]) -> str:
    return unused_label("GLUE" if "S" in labels else "S", labels)


def unused_label(wanted: str, labels: Container[str]) -> str:
    while wanted in labels:
        wanted += "'"
    return wanted
