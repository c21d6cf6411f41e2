import re
import shutil
import subprocess
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest

from treemt.derivations.chart import chart_cells
from treemt.errors import InputError, TreemtError
from treemt.rewrite import load_rules, parse_rules
from treemt.translate import Translator
from treemt.trees import Tree, read_trees
from treemt.view import (
    alignment_picture,
    chart_picture,
    derivation_picture,
    pair_picture,
    restructuring_picture,
)
from treemt.view.svg import text_width

ROOT = Path(__file__).parents[2]
SVG = "{http://www.w3.org/2000/svg}"
AWKWARD = ["<b>x</b>", "&amp;", 'a"b', "\\", "\\N", "}{", "$%#_^~", r"\input{x}", "--", "\x1b[2J"]


def texts(picture):
    return list(ElementTree.fromstring(picture.svg()).iter(f"{SVG}text"))


def row(picture, prefix):
    """The words of one side, as the eye meets them from the left."""
    words = [text for text in texts(picture) if text.get("data-name", "").startswith(prefix)]
    return sorted((float(text.get("x")), text.text) for text in words)


def joined(picture):
    """The pairs of words at the ends of the curves, found by their coordinates."""
    upper, lower = dict(row(picture, "s")), dict(row(picture, "t"))
    curves = re.findall(r'd="M(\S+) \S+C(?:\S+ ){4}(\S+) ', picture.svg())
    return {(upper[float(start)], lower[float(end)]) for start, end in curves}


def awkward_pictures():
    tree = Tree("<S>\\", [Tree(word, word=word, function=word) for word in AWKWARD])
    forest = Translator("ja-en", glue=True, pass_through=True).decoder.forest(AWKWARD[:-1])
    return [
        pair_picture(tree, AWKWARD, [(0, 1)]),
        alignment_picture(AWKWARD, AWKWARD, [(0, 1)], [(0, 1), (2, 2)]),
        chart_picture(AWKWARD, chart_cells(forest)),
        restructuring_picture(parse_rules("rule r\n match *=all\n reverse all", "<\\&%>").apply(tree), tree),
    ]


def test_links_join_the_right_words_after_restructuring():
    tree = next(read_trees(ROOT / "examples/german.trees"))
    derivation = Translator(ROOT / "examples/de-en.scfg", "de-en/collins").translate(tree).derivation
    picture = derivation_picture(derivation)
    assert {("aushaendigen", "hand"), ("koennen", "can"), ("eventuell", "perhaps")} < joined(picture)
    assert [word for _, word in row(picture, "o")] == tree.words()
    assert derivation.graph["permutation"][2] == 5  # Drawing left it alone.
    shown = (ROOT / "docs/derivation.svg").read_text(encoding="utf-8")
    assert picture.svg() == shown, "draw it again, with the call in docs/pictures.md"


def test_moved_and_inserted_words_are_marked():
    rules = parse_rules('changes words\nrule r\n match S < A=a\n move a last\n insert "new" before a')
    tree = Tree("S", [Tree("A", word="a"), Tree("B", word="b")])
    for picture in restructuring_picture(rules.apply(tree), tree), restructuring_picture(rules.apply(tree)):
        assert joined(picture) == {("a", "a"), ("b", "b")}
        assert re.findall(r"\S*(?:\]|b)(?::\d)?(?=\s)", picture.text())[:5] == [
            "[a]:0",
            "b:1",
            "b:1",
            "[new]",
            "[a]:0",
        ]


def test_urdu_runs_from_the_right_and_chinese_has_room():
    urdu, chinese = ["حامد", "انصاری", "نامزد", "تھا"], ["哈米德", "安萨里", "被提名"]
    picture = pair_picture(urdu, chinese, [(0, 0), (2, 2)])
    assert [word for _, word in row(picture, "s")] == urdu[::-1]
    assert all(right - left >= 3 * 15 for (left, _), (right, _) in pairwise(row(picture, "t")))
    assert joined(picture) == {("حامد", "哈米德"), ("نامزد", "被提名")}
    assert r"\treemtrtl{حامد}" in picture.latex()


def test_words_of_long_news_sentences_do_not_overlap(data):
    rules = load_rules("de-en/clause")
    trees = (
        tree for tree in read_trees(data / "bitext/news-de-en/dev.de.conllu.gz") if len(tree.words()) >= 40
    )
    for _, tree in zip(range(5), trees, strict=False):
        picture = restructuring_picture(rules.apply(tree), tree)
        assert all(upper == lower for upper, lower in joined(picture))
        for (left, first), (right, second) in pairwise(row(picture, "t")):
            assert right - left > text_width(first + second, 15) / 2


def test_jupyter_shows_derivations_and_restructurings():
    tree = next(read_trees(ROOT / "examples/german.trees"))
    translation = Translator(ROOT / "examples/de-en.scfg", "de-en/collins").translate(tree)
    assert ">adopt<" in translation.derivation._repr_svg_()
    assert "verb-initial: move verb first" in translation.restructuring._repr_svg_()


def test_a_grid_as_text():
    picture = alignment_picture(["箱", "開ける"], ["open", "the", "box"], [(0, 2), (1, 0)], [(0, 1), (0, 2)])
    assert picture.text() == "┌ open\n│ ┌ the\n│ │ ┌ box\n· □ ▣  箱\n■ · ·  開ける"
    assert picture.text(width=11).endswith("\n\n┌ box\n▣  箱\n·  開ける")


def test_a_chart_has_each_label_at_its_span():
    words = ["watashi", "wa", "hako", "wo", "akemasu"]
    picture = chart_picture(words, chart_cells(Translator("ja-en").decoder.forest(words)))
    assert picture.text().split("\n")[3].split() == ["2", "·", "NP*", "VP*", "hako"]
    assert re.search(r"^2:5 +VP\* +hako wo akemasu$", picture.text(width=10), re.MULTILINE)
    places = {text.text: (float(text.get("x")), float(text.get("y"))) for text in texts(picture)}
    assert places["VP"][0] == places["5"][0]
    assert places["VP"][1] == pytest.approx(places["hako"][1], abs=1)


def test_text_stays_text():
    for picture in awkward_pictures():
        assert {*AWKWARD[:-1], "�[2J"} <= {text.text for text in texts(picture)}
        assert not any("\x1b" in picture.render(format) for format in ("text", "svg", "dot", "latex"))
        assert r"\textbackslash{}input\{x\}" in picture.latex()


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_graphviz_reads_the_same_words():
    for picture in awkward_pictures():
        drawn = subprocess.run(
            ["dot", "-Tsvg"], input=picture.dot().encode(), capture_output=True, check=True
        )
        assert set(AWKWARD[:-1]) <= {
            text.text for text in ElementTree.fromstring(drawn.stdout).iter(f"{SVG}text")
        }


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX with TikZ")
def test_latex_compiles(tmp_path):
    body = "\n\n".join(picture.latex() for picture in awkward_pictures()).replace("�", "")
    opening = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{tikz}\begin{document}"
    (tmp_path / "paper.tex").write_text(f"{opening}\n{body}\n\\end{{document}}")
    command = ["pdflatex", "-halt-on-error", "-draftmode", "paper"]
    result = subprocess.run(command, cwd=tmp_path, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    assert result.returncode == 0, result.stdout[-800:]


@pytest.mark.parametrize("format", ["text", "svg", "dot", "latex"])
def test_empty_sentences_can_be_drawn(format):
    blank = derivation_picture(Translator("ja-en").translate("").derivation)
    for picture in blank, alignment_picture([], [], []), chart_picture([], []):
        assert "None" not in picture.render(format, width=80)


def test_mistakes_are_named():
    with pytest.raises(InputError, match="the link 0-1 lies outside"):
        alignment_picture(["a"], ["b"], [(0, 1)])
    with pytest.raises(TreemtError, match="no picture format png"):
        pair_picture(["a"], ["b"], []).render("png")
