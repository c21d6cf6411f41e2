"""The sweeps over all the nodes of a tree, which every rule set and every search begins with.

Nodes stay Python objects: a tree is swept only a few times, so converting it would cost more than it saved.
"""

from cpython.long cimport PyLong_FromVoidPtr


def preorder(root):
    cdef list found = [], pending = [root], children
    cdef Py_ssize_t index
    while pending:
        node = pending.pop()
        found.append(node)
        children = node.children
        for index in range(len(children) - 1, -1, -1):
            pending.append(children[index])
    return found


def tokens_among(list nodes):
    return [node for node in nodes if node.word is not None]


def sentence_of(list tokens):
    return tuple([token.position for token in tokens]), tuple([token.word for token in tokens])


def parents_among(list nodes):
    cdef dict parents = {}
    for node in nodes:
        for child in <list?>node.children:
            parents[PyLong_FromVoidPtr(<void*>child)] = node
    return parents


def index_in(list row, node):
    cdef Py_ssize_t index
    for index in range(len(row)):
        if row[index] is node:
            return index
    raise ValueError("the node is not in this row")


def sift(list nodes, table, free, Py_ssize_t width, int child_lanes):
    cdef list found = []
    cdef int _
    first_lane = (<object>1 << width) - 1
    somewhere = in_tree = <object>0
    for node in nodes:
        own = look_up(table, node)
        in_tree |= own
        patterns = own & first_lane
        if not patterns:
            continue
        below = free
        for child in <list?>node.children:
            below |= look_up(table, child)
        for _ in range(child_lanes):
            below >>= width
            patterns &= below
        if patterns:
            found.append((node, patterns))
            somewhere |= patterns
    return found, somewhere, in_tree
