"""What a grammar says about the search that should use it."""

from dataclasses import dataclass, fields
from typing import Any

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


@dataclass(frozen=True, kw_only=True)
class SearchSpace:
    """What both a grammar and a model directory may set. The fields mean what a decoder's `Model`'s do."""

    takes_trees: bool = False
    any_label: str | None = None
    glue: tuple[str, ...] = ()
    pass_through: tuple[str, ...] = ()
    span_limit: int | None = None
    pop_limit: int | None = None
    labels_per_span: int | None = None
    label_pop_limit: int | None = None


@dataclass(frozen=True)
class Usage(SearchSpace):
    """A grammar's own settings. A limit of None is the default."""

    binarize: Direction | None = None


def search_space(holder: object) -> dict[str, Any]:
    """The fields of `SearchSpace`, from anything that has them."""
    return {field.name: getattr(holder, field.name) for field in fields(SearchSpace)}
