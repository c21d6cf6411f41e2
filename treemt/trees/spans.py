"""A tree as a list of labelled spans of words."""

from typing import NamedTuple

from treemt.trees._spans import Spans
from treemt.trees.tree import Tree


class Span(NamedTuple):
    label: str
    parent: int
    """Its place in the list; -1 for the root."""
    start: int
    end: int
    is_token: bool


def labelled_spans(tree: Tree) -> list[Span]:
    """The nodes that cover words, parents first and left to right."""
    spans = Spans()
    spans.add(tree)
    labels = list(spans.labels)
    return [
        Span(labels[label], parent, start, end, bool(token))
        for label, parent, start, end, token in spans.array().tolist()
    ]
