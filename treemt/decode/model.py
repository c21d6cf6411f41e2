"""What a decoder searches: grammars, language models and the weights that join them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from treemt.grammar import Grammar
from treemt.lm import LanguageModel

GLUE = "Glue"
PASS_THROUGH = "PassThrough"
BACKOFF = "Backoff"
DEFAULT_POP_LIMIT = 200


@dataclass(frozen=True)
class Model:
    """A derivation scores the sum of weight times value over its features; a missing weight is 0."""

    grammars: Sequence[Grammar]
    weights: Mapping[str, float]
    goal: str
    """The label that must cover the whole sentence."""
    language_models: Mapping[str, LanguageModel] = field(default_factory=dict)
    """Each adds two features: its name (log10 probability) and `<name>_OOV` (unknown output words)."""
    per_word: Mapping[str, float] = field(default_factory=dict)
    """Features that gain a fixed value for each output word, such as a word penalty."""
    glue: Sequence[str] = ()
    """Labels to string together from left to right under the goal. Each join adds 1 to `Glue`."""
    pass_through: Sequence[str] = ()
    """Labels under which any input word may be copied to the output, adding 1 to `PassThrough`."""
    span_limit: int | None = None
    """The most source words that a rule may cover, glue rules excepted."""
    pop_limit: int | None = DEFAULT_POP_LIMIT
    """Candidates kept for each label and span; None keeps all. Without an LM, search is exact anyway."""
    labels_per_span: int | None = None
    """For grammars with many labels: all share the pop limit of a span, and only this many survive."""
    label_pop_limit: int | None = None
    """With `labels_per_span`, the most of a span's pops that one label may take."""
    any_label: str | None = None
    """A label that every other may stand in for, at no cost."""
    takes_trees: bool = False
    """Build only the nodes of an input tree. `any_label` then covers any run of sisters, and two such join
    in order at the cost of `Backoff`."""
