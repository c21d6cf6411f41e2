"""Trees with crossing branches, as NEGRA export and TIGER-XML hold them: nodes that name their parents.

In such a tree the tokens' positions give the sentence, and `leaves()` does not.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from treemt.errors import InputError, Location
from treemt.text.tokens import check_sentence_length
from treemt.trees.heads import head_child
from treemt.trees.tree import MAX_DEPTH, Tree

VIRTUAL_ROOT = "VROOT"
_ROOT_LABELS = {VIRTUAL_ROOT, "ROOT", "TOP", ""}

Spans = dict[int, tuple[int, int]]
"""By a node's `id`: the first and the last position below it."""


class Rows(NamedTuple):
    """A tree laid out for writing: tokens in sentence order, and phrases with children before parents."""

    tokens: list[Tree]
    phrases: list[Tree]


def is_root(node: Tree) -> bool:
    """Whether a node needs no virtual root above it."""
    return node.word is None and node.label in _ROOT_LABELS


def assemble(nodes: Sequence[Tree], parents: Mapping[int, Tree], where: Location) -> Tree:
    """Join tokens and phrases by their parents, given by `id`. Phrases without words are dropped."""
    check_sentence_length(sum(node.word is not None for node in nodes), where)
    if len(nodes) > 2 * MAX_DEPTH:
        raise InputError(f"the sentence has more than the limit of {2 * MAX_DEPTH:,} nodes", where)
    root = Tree(VIRTUAL_ROOT)
    for node in nodes:
        parents.get(id(node), root).children.append(node)
    reached = root.nodes()
    if len(reached) <= len(nodes):
        raise InputError("the phrases of this sentence form a cycle", where)
    spans = find_spans(root)
    for node in reached:
        node.children = sorted((c for c in node.children if id(c) in spans), key=lambda c: spans[id(c)])
    if not root.children:
        return Tree("")
    # Whatever is unattached joins a root that the file has already.
    roots = [child for child in root.children if is_root(child)]
    if len(roots) == 1 and (len(root.children) == 1 or roots[0].label == VIRTUAL_ROOT):
        loose = [child for child in root.children if child is not roots[0]]
        root = roots[0]
        root.children = sorted(root.children + loose, key=lambda child: spans[id(child)])
    return root


def to_rows(tree: Tree, keep_crossing: bool) -> Rows:
    phrases: list[Tree] = []
    with_words = {id(token) for token in tree.leaves()}
    for node in reversed(tree.nodes()):
        if any(id(child) in with_words for child in node.children):
            with_words.add(id(node))
            phrases.append(node)
    return Rows(ordered_tokens(tree, keep_crossing), phrases)


def ordered_tokens(tree: Tree, keep_crossing: bool) -> list[Tree]:
    """The tokens by position or, without `keep_crossing`, in their present order."""
    tokens = tree.leaves()
    if keep_crossing and all(token.position is not None for token in tokens):
        tokens.sort(key=lambda token: token.position or 0)
    return tokens


def find_spans(tree: Tree) -> Spans:
    spans: Spans = {}
    for node in reversed(tree.nodes()):
        if node.position is not None:
            spans[id(node)] = node.position, node.position
        elif below := [spans[id(child)] for child in node.children if id(child) in spans]:
            spans[id(node)] = min(first for first, _ in below), max(last for _, last in below)
    return spans


def uncross(tree: Tree) -> Tree:
    """Make every phrase continuous, in place, so that the leaves are in the order of the sentence.

    Unattached material first sinks to the lowest phrase around it. Then each phrase keeps the block that
    holds its head, and hands the other blocks to its parent ("raising").
    """
    heads = {id(node): head_child(node) for node in tree.nodes()}
    spans = find_spans(tree)
    _attach_loose(tree, spans)
    raised: dict[int, list[Tree]] = {}
    for node in reversed(tree.nodes()):
        if not node.children:
            continue
        row = node.children + [up for child in node.children for up in raised.pop(id(child), ())]
        row.sort(key=lambda child: spans[id(child)])
        low, high = (0, len(row)) if node is tree else _block_around(heads[id(node)], row, spans)
        node.children, raised[id(node)] = row[low:high], row[:low] + row[high:]
        spans[id(node)] = spans[id(row[low])][0], spans[id(row[high - 1])][1]
    return tree


def _block_around(head: Tree | None, row: list[Tree], spans: Spans) -> tuple[int, int]:
    low = high = next(place for place, child in enumerate(row) if child is head)
    while low and spans[id(row[low - 1])][1] + 1 == spans[id(row[low])][0]:
        low -= 1
    while high + 1 < len(row) and spans[id(row[high])][1] + 1 == spans[id(row[high + 1])][0]:
        high += 1
    return low, high + 1


def _attach_loose(root: Tree, spans: Spans) -> None:
    """Move each child of the root to the lowest phrase that holds its neighbours on both sides."""
    parents = {id(child): node for node in root.nodes() for child in node.children}
    token_at = {token.position: token for token in root.leaves()}
    ends = {spans[id(child)][0]: spans[id(child)][1] for child in root.children}
    for child in root.children.copy():
        first, last = spans[id(child)]
        while last + 1 in ends:  # Neighbours that are loose themselves say nothing.
            last = ends[last + 1]
        if first - 1 not in token_at or last + 1 not in token_at:
            continue
        on_the_left = {id(node) for node in _ancestors(token_at[first - 1], parents)}
        home = next(node for node in _ancestors(token_at[last + 1], parents) if id(node) in on_the_left)
        if home is not root:
            root.children = [other for other in root.children if other is not child]
            home.children.append(child)
            parents[id(child)] = home


def _ancestors(node: Tree, parents: Mapping[int, Tree]) -> list[Tree]:
    found = []
    while id(node) in parents:
        found.append(node := parents[id(node)])
    return found
