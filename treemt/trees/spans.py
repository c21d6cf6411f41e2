"""A tree as a list of labelled spans of words."""

from typing import NamedTuple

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
    rows: list[tuple[str, int, int, bool]] = []
    pending, words = [(tree, -1)], 0
    while pending:
        node, parent = pending.pop()
        if node.word is not None:
            rows.append((node.label, parent, words, True))
            words += 1
        elif _has_words(node):
            pending += [(child, len(rows)) for child in reversed(node.children)]
            rows.append((node.label, parent, words, False))
    ends = [start + is_token for _, _, start, is_token in rows]
    for number in range(len(rows) - 1, 0, -1):
        ends[rows[number][1]] = max(ends[rows[number][1]], ends[number])
    return [
        Span(label, parent, start, end, token)
        for (label, parent, start, token), end in zip(rows, ends, strict=True)
    ]


def _has_words(node: Tree) -> bool:
    first = node
    while first.children:
        first = first.children[0]
    return first.word is not None or bool(node.leaves())
