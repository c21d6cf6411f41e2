"""Patterns against their definitions, stated over the paths of nodes."""

from itertools import count

import pytest
from hypothesis import given
from hypothesis import strategies as st

from treemt.errors import Location
from treemt.rewrite import parse_rules
from treemt.rewrite.editing import Editor
from treemt.rewrite.matching import Matcher
from treemt.rewrite.relations import RELATIONS
from treemt.trees import Tree
from treemt.trees.brackets import read_brackets

labels = st.sampled_from("AB")
trees = st.recursive(
    st.builds(Tree, labels, word=st.just("w")),
    lambda below: st.builds(Tree, labels, st.lists(below, min_size=1, max_size=3)),
    max_leaves=8,
)


def by_path(tree, path=()):
    found = {path: tree}
    for index, child in enumerate(tree.children):
        found |= by_path(child, (*path, index))
    return found


def holds(symbol, a, b, paths):
    below = len(b) > len(a) and b[: len(a)] == a
    child = below and len(b) == len(a) + 1
    offset = b[-1] - a[-1] if a and b and a[:-1] == b[:-1] else 0
    left = below and not any(b[len(a) :])
    right = below and all((*b[:i], b[i] + 1) not in paths for i in range(len(a), len(b)))
    above = len(a) > len(b) and a[: len(b)] == b
    return {
        "<": child, "<,": child and left, "<-": child and right, "<<": below, "<<,": left, "<<-": right,
        ">": above and len(a) == len(b) + 1, ">>": above, "==": a == b,
        "$": offset != 0, "$++": offset > 0, "$+": offset == 1, "$--": offset < 0, "$-": offset == -1,
    }[symbol]  # fmt: skip


def matches(pattern, tree, sets=""):
    rules = parse_rules(f"{sets}\nrule r\nmatch {pattern}\ndissolve x")
    matcher, editor = Matcher(rules.rules[0].rewrites[0].pattern), Editor(tree)
    paths = {id(node): path for path, node in by_path(editor.root).items()}
    found = [matcher.match(node, editor) for node in matcher.candidates(editor.nodes())]
    return [paths[id(bound["x"])] for bound in found if bound]


@given(trees, st.lists(st.sampled_from(list(RELATIONS)), min_size=3, max_size=3))
def test_nesting_negation_and_choice(tree, symbols):
    first, second, third = symbols
    nodes = by_path(tree)

    def related(symbol, a, label):
        return [b for b in nodes if nodes[b].label == label and holds(symbol, a, b, nodes)]

    expected = [
        a
        for a in nodes
        if any(not related(second, b, "A") for b in related(first, a, "B")) or related(third, a, "A")
    ]
    assert matches(f"*=x [ {first} (B !{second} A) | {third} A ]", tree) == expected


@pytest.mark.parametrize("symbol", RELATIONS)
def test_each_relation_on_every_pair(symbol):
    names = count()

    def grow(depth):
        return Tree(f"N{next(names)}", [grow(depth - 1) for _ in range(depth + 1 if depth else 0)])

    nodes = by_path(tree := grow(2))
    for b, node in nodes.items():
        assert matches(f"*=x {symbol} {node.label}", tree) == [a for a in nodes if holds(symbol, a, b, nodes)]


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("NP=x", [0, 3]),
        ("NP-SBJ=x", [0]),
        ("__-OA=x", [3]),
        ('"$,"|PRP$=x', [1, 4]),
        ("!NP | VB=x > S", [1, 4]),
        ("WORD=x", [1, 2, 4]),
        ("WORD-HD=x", [2]),
        ("S<NP=x", [0]),
        ("S < (NP=x $-- VB)", [3]),
        ("S < VB=v < (*=x $- =v)", [3]),
        ("S < NP=first < (NP=x !== =first)", [3]),
        ("S [ < XX=x | < VB=x ]", [2]),
        ("*=x > S ![ == NP | $+ NP ]", [1, 4]),
        ("S  # the clause\n\n  < VB=x\n  !< XX", [2]),
    ],
)
def test_descriptions(pattern, expected):
    (tree,) = read_brackets(["(S (NP-SBJ-1 a) ($, ,) (VB-HD b) (NP-OA c) (PRP$ d))"], Location("test", 1))
    sets = 'set MARK = "$,"\nset WORD = MARK VB PRP$'
    assert matches(pattern, tree, sets) == [(index,) for index in expected]
