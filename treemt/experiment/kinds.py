"""What each kind of trained model starts with: its search, and weights that translate well untuned."""

from collections.abc import Sequence

from treemt.decode.model import GLUE, PASS_THROUGH
from treemt.experiment.directory import WORDS, Search
from treemt.experiment.settings import SearchSettings
from treemt.extract.settings import Kind
from treemt.grammar.table import RuleTable

_WEIGHTS = {
    WORDS: 0.7,
    GLUE: 0.0,
    PASS_THROUGH: -1.0,
    "EgivenF": 0.3,
    "FgivenE": 0.2,
    "LexEgivenF": 0.1,
    "LexFgivenE": 0.1,
    "LogCount": 0.1,
    "Singleton": -0.4,
    "Rules": -0.1,
}
_UNKNOWN_WORD_WEIGHT = -0.5


def initial_weights(kind: Kind, table: RuleTable, language_models: Sequence[str]) -> dict[str, float]:
    weights = {name: _WEIGHTS.get(name, 0.0) for name in (*table.features, WORDS, GLUE, PASS_THROUGH)}
    for name in language_models:
        weights |= {
            name: 1 / len(language_models),
            f"{name}_OOV": _UNKNOWN_WORD_WEIGHT / len(language_models),
        }
    return weights


def search_for(kind: Kind, table: RuleTable, settings: SearchSettings) -> Search:
    return Search("S", ("X",), ("X",), settings.span_limit, settings.pop_limit)
