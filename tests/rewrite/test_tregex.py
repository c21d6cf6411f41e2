"""Patterns against pytregex. Each line of the table has ours, then the same pattern as Tregex spells it.

The table avoids what pytregex 0.0.2 gets wrong: `!A|B` matches every node, `< A !< B` needs an `&`, there are
no references, and a phrase with a function tag, such as `PP-LOC`, gets no head rule.
"""

from pathlib import Path

import pytest

from treemt.rewrite import Pattern
from treemt.text.reading import read_text
from treemt.trees import read_trees

tregex = pytest.importorskip("pytregex.tregex")

TABLE = [
    line.split("\t") for line in Path(__file__).with_name("tregex_patterns.tsv").read_text().splitlines()
]
STRIDE = 10  # pytregex is slow. benchmarks/patterns.py compares on every tree.


@pytest.fixture(scope="module")
def corpus(data):
    files = sorted((data / "treebanks" / "english-ptb-style").iterdir())
    ours = [tree for file in files for tree in read_trees(file)][::STRIDE]
    theirs = [tree for file in files for tree in tregex.Tree.fromstring(read_text(file))][::STRIDE]
    our_nodes = [node for tree in ours for node in tree.nodes()]
    their_nodes = [node for tree in theirs for node in tree.preorder_iter() if node.children]
    return ours, theirs, {id(a): id(b) for a, b in zip(our_nodes, their_nodes, strict=True)}


@pytest.mark.parametrize(("pattern", "spelled"), TABLE)
def test_the_same_nodes_match(corpus, pattern, spelled):
    ours, theirs, twin = corpus
    compiled = Pattern(pattern)
    found = {twin[id(match.node)] for tree in ours for match in compiled.findall(tree)}
    assert found
    assert found == {id(node) for node in tregex.TregexPattern(spelled).findall(theirs)}
