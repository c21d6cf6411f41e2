"""What a rule does to the nodes that it matched. An action that cannot be done changes nothing."""

from dataclasses import dataclass
from typing import Protocol

from treemt.errors import Location
from treemt.rewrite.editing import Editor
from treemt.rewrite.matching import Bindings
from treemt.trees import Tree


class Action(Protocol):
    """`str(action)` is the action as it is written in a rule file."""

    @property
    def location(self) -> Location: ...

    def perform(self, editor: Editor, bound: Bindings) -> list[Tree] | None:
        """Edit the tree. Return the tokens that moved, or None if the tree is as it was."""


@dataclass(frozen=True)
class Move:
    """Make a node the sister directly `before` or `after` another."""

    node: str
    side: str
    anchor: str
    location: Location

    def perform(self, editor: Editor, bound: Bindings) -> list[Tree] | None:
        node, anchor = bound[self.node], bound[self.anchor]
        parent = editor.parent(anchor)
        if parent and editor.move(node, parent, editor.place(anchor)[1] + (self.side == "after")):
            return node.leaves()
        return None

    def __str__(self) -> str:
        return f"move {self.node} {self.side} {self.anchor}"


@dataclass(frozen=True)
class MoveToEdge:
    """Make a node the `first` or the `last` among its sisters."""

    node: str
    edge: str
    location: Location

    def perform(self, editor: Editor, bound: Bindings) -> list[Tree] | None:
        node = bound[self.node]
        parent = editor.parent(node)
        if parent and editor.move(node, parent, 0 if self.edge == "first" else len(parent.children)):
            return node.leaves()
        return None

    def __str__(self) -> str:
        return f"move {self.node} {self.edge}"


@dataclass(frozen=True)
class Dissolve:
    """Replace a phrase by its children."""

    node: str
    location: Location

    def perform(self, editor: Editor, bound: Bindings) -> list[Tree] | None:
        return [] if editor.dissolve(bound[self.node]) else None

    def __str__(self) -> str:
        return f"dissolve {self.node}"
