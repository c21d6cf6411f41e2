"""Where the nodes of a tree go, in any unit of width: words in one line, and each phrase above its own."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import accumulate

from treemt.trees import Tree, head_child
from treemt.trees.crossing import ordered_tokens


@dataclass
class Place:
    """`x` is the node's middle. Tokens are at `level` 0, and a phrase is higher than its children."""

    node: Tree
    x: float
    level: int = 0
    children: list["Place"] = field(default_factory=list)


@dataclass(frozen=True)
class Layout:
    """`places` has children before their parents."""

    places: list[Place]
    width: float

    @property
    def levels(self) -> int:
        return self.places[-1].level


def lay_out(tree: Tree, measure: Callable[[Tree], float], keep_crossing: bool = False) -> Layout:
    """Place the nodes so that no two overlap. `measure` gives the width that a node needs, with margins."""
    nodes = tree.nodes()[::-1]
    ends = [node for node in reversed(nodes) if not node.children]
    if keep_crossing and all(node.word is not None for node in ends):
        ends = ordered_tokens(tree, keep_crossing)
    columns = _find_columns(nodes, ends)
    edges = [0.0, *accumulate(_column_widths(nodes, columns, measure))]
    skyline = [0] * len(ends)
    places: dict[int, Place] = {}
    for node in nodes:
        first, last, count = columns[id(node)]
        left, right = edges[first], edges[last + 1]
        place = places[id(node)] = Place(node, (left + right) / 2)
        if not node.children:
            continue
        place.children = sorted((places[id(child)] for child in node.children), key=lambda child: child.x)
        place.level = max(skyline[first : last + 1]) + 1
        skyline[first : last + 1] = [place.level] * (last + 1 - first)
        if count <= last - first:  # The middle may belong to a phrase that crosses this one.
            place.x = places[id(head_child(node))].x
        else:
            half = measure(node) / 2
            place.x = min(max(_middle(place.children, half), left + half), right - half)
    return Layout(list(places.values()), edges[-1])


def _middle(children: list[Place], tolerance: float) -> float:
    """A line that nearly meets a child's line is made to meet it."""
    middle = (children[0].x + children[-1].x) / 2
    nearest = min((child.x for child in children[1:-1]), key=lambda x: abs(x - middle), default=middle)
    return nearest if abs(nearest - middle) <= tolerance else middle


def _find_columns(nodes: list[Tree], ends: list[Tree]) -> dict[int, tuple[int, int, int]]:
    """For each node: its first and last column, and how many columns are its own."""
    columns = {id(node): (column, column, 1) for column, node in enumerate(ends)}
    for node in nodes:
        if node.children:
            firsts, lasts, counts = zip(*(columns[id(child)] for child in node.children), strict=True)
            columns[id(node)] = min(firsts), max(lasts), sum(counts)
    return columns


def _column_widths(
    nodes: list[Tree], columns: dict[int, tuple[int, int, int]], measure: Callable[[Tree], float]
) -> list[float]:
    widths = [0.0] * columns[id(nodes[-1])][2]
    for node in sorted(nodes, key=lambda node: columns[id(node)][2]):
        first, last, _ = columns[id(node)]
        if (lacking := measure(node) - sum(widths[first : last + 1])) > 0:
            widths[last] += lacking
    return widths
