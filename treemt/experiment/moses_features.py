"""Moses's features in terms of treemt's: those that every kind of Moses model shares, and the weights."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from treemt.decode.model import PASS_THROUGH, Column
from treemt.errors import InputError
from treemt.experiment.directory import WORDS
from treemt.experiment.moses_ini import FeatureLine, MosesIni
from treemt.grammar.rules import RULE_COUNT
from treemt.lm import LanguageModel, load_lm
from treemt.lm.model import MARKERS

UNKNOWN_WORD_SCORE = -100.0

_COUNTS: dict[str, Column] = {
    "WordPenalty": {WORDS: -1.0},
    "PhrasePenalty": {RULE_COUNT: 1.0},
    "UnknownWordPenalty": {PASS_THROUGH: UNKNOWN_WORD_SCORE},
}
_IRSTLM_DICTIONARY = 10_000_000


@dataclass
class MosesFeatures:
    """Collects a model's parts as its feature lines are read. `groups` are those that Moses prints."""

    ini: MosesIni
    weights: dict[str, float] = field(default_factory=dict)
    groups: dict[str, list[Column]] = field(default_factory=dict)
    language_models: dict[str, LanguageModel] = field(default_factory=dict)

    def add(self, line: FeatureLine, columns: Iterable[Column]) -> None:
        """Each of the line's weights applies to a column: a weighted sum of treemt's features."""
        columns = list(columns)
        hidden = line.kind == "UnknownWordPenalty"
        weights = line.weights or (1.0,) * hidden
        if len(weights) != len(columns):
            raise InputError(f"{line.name} needs {len(columns)} weights, not {len(weights)}", line.location)
        for weight, column in zip(weights, columns, strict=True):
            for feature, factor in column.items():
                self.weights[feature] = self.weights.get(feature, 0.0) + weight * factor
        if not hidden:
            self.groups[line.name] = columns

    def add_shared(self, line: FeatureLine) -> None:
        """Add a penalty or a language model, and refuse any other feature."""
        if line.kind in _COUNTS:
            line.allow()
            self.add(line, [_COUNTS[line.kind]])
        elif line.kind in ("KENLM", "SRILM", "IRSTLM"):
            self._add_language_model(line)
        else:
            raise InputError(f"the feature {line.kind} is not supported", line.location)

    def weights_with(self, given: Mapping[str, float] | None) -> dict[str, float]:
        return {**self.weights, **(given or {})}

    def _add_language_model(self, line: FeatureLine) -> None:
        line.allow("path", "order", "lazyken", "load", "dub", factor="0", oov_feature=("0", "1"))
        self.language_models[line.name] = model = load_lm(self.ini.file(line))
        if line.kind != "KENLM" and line.number("order", model.order) < model.order:  # KenLM ignores it.
            raise InputError(
                f"an order below the model's own, {model.order}, is not supported", line.location
            )
        unknown, score = f"{line.name}_OOV", {line.name: math.log(10)}
        if line.kind == "IRSTLM":  # It shares the probability of <unk> among all the words that it lacks.
            unseen = line.number("dub", _IRSTLM_DICTIONARY) - len(model.vocabulary) - len(MARKERS)
            score[unknown] = -math.log(max(unseen, 1))
        self.add(line, [score, *[{unknown: 1.0}] * line.number("oov-feature", 0)])
