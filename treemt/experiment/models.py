"""Make a model from whatever a user names: a directory, a grammar or a peer's configuration."""

import logging
import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from treemt.decode import Model
from treemt.decode.model import GLUE, PASS_THROUGH
from treemt.errors import TreemtError
from treemt.experiment.cdec import WORD_PENALTY, load_cdec_model
from treemt.experiment.directory import is_model_directory, read_model
from treemt.experiment.kinds import unused_label
from treemt.experiment.moses_ini import MosesIni
from treemt.experiment.moses_phrases import load_moses_phrases
from treemt.experiment.weights import read_weights
from treemt.grammar import Grammar, load_grammar
from treemt.lm import load_lm
from treemt.text import Source
from treemt.text.shipped import shipped_files

LANGUAGE_MODEL = "LanguageModel"

_HIERO_SPAN_LIMIT = 10
# With these, a written grammar's score is a natural-log probability, and patching up is a last resort.
_DEFAULT_WEIGHTS = {LANGUAGE_MODEL: math.log(10), GLUE: -10.0, PASS_THROUGH: -100.0}

logger = logging.getLogger(__name__)


def load_model(
    model: Source | Grammar,
    *,
    weights: Source | Mapping[str, float] | None = None,
    lm: Source | None = None,
    glue: bool | None = None,
    pass_through: bool | None = None,
    span_limit: int | None = None,
    pop_limit: int | None = None,
) -> Model:
    """Load a model directory, a `cdec.ini`, a grammar file, a shipped grammar (`ur-en`) or a `Grammar`.

    Each option that is given overrides what the model says. `weights` and `lm` name files.
    """
    given = weights if weights is None or isinstance(weights, Mapping) else read_weights(weights)
    if isinstance(model, Grammar):
        loaded = _grammar_model(model, given)
    elif Path(model).is_dir() and (is_model_directory(model) or str(model) not in shipped_files("grammars")):
        loaded = read_model(Path(model))
        loaded = replace(loaded, weights={**loaded.weights, **(given or {})})
    elif Path(model).suffix == ".ini" and MosesIni.recognizes(Path(model)):
        loaded = load_moses_phrases(MosesIni(Path(model)), given)
    elif Path(model).suffix == ".ini":
        loaded = load_cdec_model(Path(model), given)
    else:
        loaded = _grammar_model(load_grammar(model), given)
    if lm is not None:
        loaded = replace(loaded, language_models={**loaded.language_models, LANGUAGE_MODEL: load_lm(lm)})
        if not loaded.weights.get(LANGUAGE_MODEL):
            logger.warning("the language model has no effect: the weight of %s is 0", LANGUAGE_MODEL)
    if pass_through is not None and pass_through != bool(loaded.pass_through):
        loaded = replace(loaded, pass_through=_lexical_labels(loaded) if pass_through else ())
    if glue is not None and glue != bool(loaded.glue):
        loaded = _with_glue(loaded) if glue else _without_glue(loaded)
    return replace(
        loaded,
        span_limit=loaded.span_limit if span_limit is None else span_limit,
        pop_limit=loaded.pop_limit if pop_limit is None else pop_limit,
    )


def _grammar_model(grammar: Grammar, given: Mapping[str, float] | None) -> Model:
    defaults = dict.fromkeys(grammar.table.features, 1.0) | _DEFAULT_WEIGHTS
    lms = {LANGUAGE_MODEL: load_lm(grammar.lm)} if grammar.lm else {}
    if grammar.start is not None:
        weights = {**defaults, **grammar.weights, **(given or {})}
        return Model([grammar], weights, grammar.start, lms, per_word=_word_penalty(weights))
    if given is None:
        given = {**defaults, GLUE: 0.0, **grammar.weights}
        if unweighted := [name for name in grammar.table.features if name not in grammar.weights]:
            logger.warning("without --weights, these features have weight 1: %s", " ".join(unweighted[:20]))
    model = Model([grammar], given, "", lms, _word_penalty(given), span_limit=_HIERO_SPAN_LIMIT)
    return _with_glue(replace(model, pass_through=_lexical_labels(model)))


def _word_penalty(weights: Mapping[str, float]) -> dict[str, float]:
    return {name: value for name, value in WORD_PENALTY.items() if name in weights}


def _labels(model: Model) -> list[str]:
    return list(dict.fromkeys(label for grammar in model.grammars for label in grammar.table.labels))


def _lexical_labels(model: Model) -> list[str]:
    lexical = [label for grammar in model.grammars for label in grammar.table.lexical_labels()]
    return list(dict.fromkeys(lexical)) or _labels(model)


def _with_glue(model: Model) -> Model:
    labels = _labels(model)
    return replace(model, glue=labels, goal=unused_label("GLUE" if "S" in labels else "S", labels))


def _without_glue(model: Model) -> Model:
    labels = _labels(model)
    goals = [label for label in (model.goal, "S", "X") if label in labels]
    if not goals:
        raise TreemtError("without glue rules, the grammar needs a label S or X to cover the sentence")
    return replace(model, glue=(), goal=goals[0])
