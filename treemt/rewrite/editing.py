"""A tree being restructured. All changes go through here, so that every node's parent stays known."""

from treemt.trees import Tree


class Editor:
    """Holds a private copy of a tree. Nodes are told apart by identity, as equal phrases may recur."""

    def __init__(self, tree: Tree) -> None:
        self.root = tree.copy()
        self._nodes: list[Tree] | None = self.root.nodes()
        self._parents = {id(child): node for node in self._nodes if node.children for child in node.children}

    def nodes(self) -> list[Tree]:
        """The nodes as they are now, parents first. Later edits leave the list as it is."""
        if self._nodes is None:
            self._nodes = self.root.nodes()
        return self._nodes

    def parent(self, node: Tree) -> Tree | None:
        return self._parents.get(id(node))

    def ancestors(self, node: Tree) -> list[Tree]:
        """From the parent up."""
        found = []
        while parent := self._parents.get(id(node)):
            found.append(node := parent)
        return found

    def holds(self, node: Tree) -> bool:
        """Whether the node is still part of the tree."""
        return id(node) in self._parents or node is self.root

    def place(self, node: Tree) -> tuple[list[Tree], int]:
        """The row of sisters that a node stands in, and its index there."""
        if parent := self._parents.get(id(node)):
            for index, sister in enumerate(parent.children):
                if sister is node:
                    return parent.children, index
        return [node], 0

    def move(self, node: Tree, parent: Tree, index: int) -> bool:
        """Put a node before what is now child `index` of `parent`. False if there already, or unable to."""
        source = self.parent(node)
        row, old = self.place(node)
        if source is parent:
            if index in (old, old + 1):
                return False
            index -= old < index
        elif source is None or any(node is above for above in (parent, *self.ancestors(parent))):
            return False
        parent.children.insert(index, row.pop(old))
        self._parents[id(node)] = parent
        self._nodes = None
        while not source.children and (above := self.parent(source)):
            self.dissolve(source)
            source = above
        return True

    def dissolve(self, phrase: Tree) -> bool:
        """Put a phrase's children in its place. False for a token or the root."""
        parent = self.parent(phrase)
        if parent is None or phrase.word is not None:
            return False
        row, index = self.place(phrase)
        row[index : index + 1] = phrase.children
        for child in phrase.children:
            self._parents[id(child)] = parent
        del self._parents[id(phrase)]
        self._nodes = self._nodes and [node for node in self._nodes if node is not phrase]
        return True
