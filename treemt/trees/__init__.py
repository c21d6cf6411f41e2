"""The tree type and its file formats."""

from treemt.trees.files import Scheme, read_trees, write_trees
from treemt.trees.tree import MAX_DEPTH, Tree

__all__ = ["MAX_DEPTH", "Scheme", "Tree", "read_trees", "write_trees"]
