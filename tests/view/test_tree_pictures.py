from itertools import pairwise
from xml.etree import ElementTree

from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from treemt.trees import Tree
from treemt.trees.tree import MAX_DEPTH
from treemt.view import tree_svg, tree_text
from treemt.view.svg import text_width

labels = st.sampled_from(["", "S", "NP", "AVERYLONGLABEL", "名詞", "<&>"])
words = st.sampled_from(["a", "</text>", "&amp;", "東京都", "Donaudampfschiff"])
trees = st.recursive(
    st.builds(Tree, labels, word=words, function=labels),
    lambda below: st.builds(Tree, labels, st.lists(below, max_size=4), function=labels),
    max_leaves=10,
)


def sentence(*words, positions=None):
    positions = positions or range(len(words))
    first, *rest = [Tree("X", word=word, position=at) for word, at in zip(words, positions, strict=True)]
    return Tree("S", [first, Tree("VP", rest, function="OC")])


def texts(svg):
    found = ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    return sorted((float(t.get("y")), float(t.get("x")), float(t.get("font-size")), t.text) for t in found)


def bottom_line(svg):
    return [text for y, _, _, text in texts(svg) if y > 0]


@given(trees)
def test_svg_has_all_the_text_and_none_of_it_overlaps(tree):
    found = texts(tree._repr_svg_())
    expected = [text for node in tree.nodes() for text in (node.label, node.function, node.word) if text]
    assert sorted(text for *_, text in found) == sorted(expected)
    assert bottom_line(tree_svg(tree)) == tree.words()
    for (y, x, size, text), (next_y, next_x, next_size, next_text) in pairwise(found):
        assert y != next_y or next_x - x > (text_width(text, size) + text_width(next_text, next_size)) / 2


@given(trees)
def test_text_shows_every_name_whole(tree):
    lines = tree_text(tree).split("\n")
    assert lines[-1].split() == tree.words()
    names = [f"{node.label}-{node.function}" if node.function else node.label for node in tree.nodes()]
    shown = [piece for line in lines[:-1:2] for piece in line.replace("│", " ").split()]
    assert sorted(shown) == sorted(filter(None, names))


def test_wide_characters_stay_under_their_tags():
    *_, tags, words = tree_text(sentence("東京都", "に", "go")).split("\n")
    assert cell_len(words[: words.index("go")]) == tags.rindex("X")


def test_crossing_branches():
    tree = sentence("hat", "Brot", "gekauft", positions=[1, 0, 2])
    assert bottom_line(tree_svg(tree, keep_crossing=True)) == ["Brot", "hat", "gekauft"]
    assert bottom_line(tree_svg(tree)) == ["hat", "Brot", "gekauft"]
    assert "─│─" in tree_text(tree, keep_crossing=True)
    assert tree_text(tree, width=5, keep_crossing=True).split("\n") == [
        "S",
        "├─ X hat [1]",
        "└─ VP-OC",
        "   ├─ X Brot [0]",
        "   └─ X gekauft [2]",
    ]


def test_urdu_runs_from_the_right():
    assert bottom_line(tree_svg(sentence("وہ", "گھر", "گیا"))) == ["گیا", "گھر", "وہ"]


def test_control_characters_are_not_passed_on():
    tree = sentence("a\x1b[2J", "b\x0c")
    assert tree_text(tree).split("\n")[-1].split() == bottom_line(tree_svg(tree)) == ["a\ufffd[2J", "b\ufffd"]


def test_the_deepest_tree():
    tree = Tree("X", word="a")
    for _ in range(MAX_DEPTH):
        tree = Tree("X", [tree])
    assert len(texts(tree_svg(tree))) == tree_text(tree).count("X") + 1 == MAX_DEPTH + 2
