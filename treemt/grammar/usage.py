"""What a grammar says about the search that should use it."""

from dataclasses import dataclass

from treemt.trees.binarizing import Direction

LANGUAGE_MODEL = "LanguageModel"
"""The feature of a language model that is given no other name."""

LIMITS = {
    "span": "span_limit",
    "pops": "pop_limit",
    "labels": "labels_per_span",
    "label-pops": "label_pop_limit",
}
"""The fields of `Usage` that a `limit` line sets."""


@dataclass(frozen=True)
class Usage:
    """The fields mean what those of a decoder's `Model` mean. A limit of None is the default."""

    takes_trees: bool = False
    binarize: Direction | None = None
    any_label: str | None = None
    glue: tuple[str, ...] = ()
    pass_through: tuple[str, ...] = ()
    span_limit: int | None = None
    pop_limit: int | None = None
    labels_per_span: int | None = None
    label_pop_limit: int | None = None
