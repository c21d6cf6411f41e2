"""Search: a log-linear model, the chart decoder, and the forest that it yields."""

from treemt.decode.chart import Decoder, NoParseError
from treemt.decode.forced import PairParser, UnreachableError
from treemt.decode.forest import Forest, Hypothesis
from treemt.decode.model import Model, PhraseSearch

__all__ = [
    "Decoder",
    "Forest",
    "Hypothesis",
    "Model",
    "NoParseError",
    "PairParser",
    "PhraseSearch",
    "UnreachableError",
]
