"""The relations of Tregex (Levy and Andrew 2006). Each lists, for a node A, the nodes B with `A symbol B`.

The order decides which match is found first: downwards it is left to right, otherwise nearest first.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TypeAlias

from treemt.rewrite.editing import Editor
from treemt.trees import Tree

Related: TypeAlias = Callable[[Tree, Editor], Iterable[Tree]]


def _later_sisters(node: Tree, editor: Editor) -> list[Tree]:
    row, index = editor.place(node)
    return row[index + 1 :]


def _earlier_sisters(node: Tree, editor: Editor) -> list[Tree]:
    row, index = editor.place(node)
    return row[:index][::-1]


def _edge(node: Tree, side: int) -> Iterator[Tree]:
    while node.children:
        yield (node := node.children[side])


RELATIONS: Mapping[str, Related] = {
    "<": lambda node, _: node.children,
    "<,": lambda node, _: node.children[:1],
    "<-": lambda node, _: node.children[-1:],
    "<<": lambda node, _: node.nodes()[1:],
    "<<,": lambda node, _: _edge(node, 0),
    "<<-": lambda node, _: _edge(node, -1),
    ">": lambda node, editor: [parent] if (parent := editor.parent(node)) else [],
    ">>": lambda node, editor: editor.ancestors(node),
    "==": lambda node, _: [node],
    "$": lambda node, editor: _earlier_sisters(node, editor) + _later_sisters(node, editor),
    "$++": _later_sisters,
    "$--": _earlier_sisters,
    "$+": lambda node, editor: _later_sisters(node, editor)[:1],
    "$-": lambda node, editor: _earlier_sisters(node, editor)[:1],
}
