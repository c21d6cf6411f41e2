"""The tree type, its file formats, heads and binarising."""

from treemt.trees.binarizing import binarize, unbinarize
from treemt.trees.files import Format, read_trees, write_trees
from treemt.trees.heads import head_child, head_token
from treemt.trees.schemes import Scheme
from treemt.trees.tree import MAX_DEPTH, Tree

__all__ = [
    "MAX_DEPTH",
    "Format",
    "Scheme",
    "Tree",
    "binarize",
    "head_child",
    "head_token",
    "read_trees",
    "unbinarize",
    "write_trees",
]
