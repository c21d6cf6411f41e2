"""What word links say about order: whether an ITG has them, and how the phrases of a tree fare."""

from collections.abc import Collection, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import networkx

from treemt.text.links import Link
from treemt.trees import Tree, head_child


class Constituent(NamedTuple):
    """A phrase with at least two linked children. The image of a node is the span of its linked words."""

    node: Tree
    distance: int
    """The most linked words of its sisters that any one child passes; 0 if all keep their order."""
    head_crossings: int
    """Children whose image overlaps the head's (Fox 2002)."""
    modifier_crossings: int
    """Pairs of other children whose images overlap."""
    is_cohesive: bool
    """No word from outside it is linked into its image."""


def itg_reaches(links: Collection[Link]) -> bool:
    """Whether straight and inverted binary rules over phrase pairs give these links (Wu 1997).

    Words that links connect must be adjacent on both sides, unlinked words aside.
    """
    ranks = [{at: rank for rank, at in enumerate(sorted({link[side] for link in links}))} for side in (0, 1)]
    graph = networkx.Graph([((0, ranks[0][i]), (1, ranks[1][j])) for i, j in links])
    blocks = []
    for words in networkx.connected_components(graph):
        source, target = (sorted(at for on, at in words if on == side) for side in (0, 1))
        if source[-1] - source[0] >= len(source) or target[-1] - target[0] >= len(target):
            return False
        blocks.append((source[0], target[0], target[-1] + 1))
    stack: list[tuple[int, int]] = []
    for _, start, end in sorted(blocks):
        while stack and (stack[-1][1] == start or stack[-1][0] == end):
            low, high = stack.pop()
            start, end = min(start, low), max(end, high)
        stack.append((start, end))
    return len(stack) <= 1


def constituents(tree: Tree, links: Collection[Link]) -> Iterator[Constituent]:
    """Children first. The links count source words by the tokens' `position`."""
    held: dict[int, list[Link]] = {}
    for node in reversed(tree.nodes()):
        own = [link for link in links if link[0] == node.position] if node.word is not None else []
        held[id(node)] = inside = own + [link for child in node.children for link in held[id(child)]]
        children = [child for child in node.children if held[id(child)]]
        if len(children) < 2:
            continue
        images, head = [_image(held[id(child)]) for child in children], head_child(node)
        overlaps = [
            children[a] is head or children[b] is head
            for a, b in combinations(range(len(children)), 2)
            if images[a][0] <= images[b][1] and images[b][0] <= images[a][1]
        ]
        low, high = _image(inside)
        is_cohesive = sum(low <= j <= high for _, j in links) == len(inside)
        distance = _distance([held[id(child)] for child in children])
        yield Constituent(node, distance, sum(overlaps), len(overlaps) - sum(overlaps), is_cohesive)


def _image(links: Sequence[Link]) -> tuple[int, int]:
    return min(j for _, j in links), max(j for _, j in links)


def _distance(children: Sequence[Sequence[Link]]) -> int:
    """A child stands where the middle one of its links leads."""
    places = [sorted(j for _, j in links)[len(links) // 2] for links in children]
    passed = [0] * len(children)
    for a, b in combinations(range(len(children)), 2):
        if places[a] > places[b]:
            passed[a] += len({i for i, _ in children[b]})
            passed[b] += len({i for i, _ in children[a]})
    return max(passed)
