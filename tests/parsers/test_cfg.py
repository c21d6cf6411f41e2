import math
from pathlib import Path

import nltk
import pytest
from hypothesis import given
from hypothesis import strategies as st

from treemt import InputError
from treemt.decode import NoParseError
from treemt.parsers import ParserSettings, Pipeline
from treemt.parsers.cfg.loading import load_cfg
from treemt.parsers.cfg.viterbi import ViterbiParser
from treemt.trees import read_trees

EXAMPLES = Path(__file__).parents[2] / "examples"
TREEBANK = """\
(S (NP-SBJ (NNP Ida)) (VP (VBD walked) (NP (DT the) (NN dog))))
(S (NP-SBJ (NP (NP-SBJ (NNP Jan)))) (VP (VBD painted) (NP (DT the) (NN fence))))
(S (NP-SBJ (DT the) (NN dog)) (VP (VBD barked)))
"""


@pytest.fixture(scope="module")
def parser_of(tmp_path_factory):
    path = tmp_path_factory.mktemp("cfg") / "grammar"

    def make(text):
        path.write_text(text, encoding="utf-8")
        return ViterbiParser(load_cfg(path))

    return make


@st.composite
def grammars(draw):
    """Ambiguous, with words inside long rules and with unary cycles."""
    sides = st.lists(st.sampled_from(["S", "A", "B", "'a'", "'b'"]), min_size=1, max_size=3).map(" ".join)
    lines = []
    for label, needed in ("S", {"A", "S B"}), ("A", {"'a'", "B"}), ("B", {"'b'"}):
        options = sorted(needed | draw(st.sets(sides, max_size=4)))
        weights = [draw(st.integers(1, 9)) for _ in options]
        lines += [f"{label} -> {o} [{w / sum(weights):.9f}]" for o, w in zip(options, weights, strict=True)]
    return "\n".join(lines)


def as_nltk(node):
    below = [node.word] if node.word else map(as_nltk, node.children)
    return nltk.Tree(node.label, below) if node.label else node.word


@given(grammars(), st.lists(st.sampled_from("ab"), min_size=1, max_size=5))
def test_the_best_parse_is_as_probable_as_nltks(parser_of, text, words):
    grammar = nltk.PCFG.fromstring(text)
    theirs = list(nltk.ViterbiParser(grammar).parse(words))
    if not theirs:
        with pytest.raises(NoParseError):
            parser_of(text).best(words)
        return
    tree, score = parser_of(text).best(words)
    assert tree.words() == words
    assert score == pytest.approx(math.log(theirs[0].prob()), abs=1e-4)
    probability = {(each.lhs(), each.rhs()): each.prob() for each in grammar.productions()}
    used = [probability[each.lhs(), each.rhs()] for each in as_nltk(tree).productions()]
    assert math.prod(used) == pytest.approx(theirs[0].prob(), rel=1e-4)


def test_empty_productions_have_their_price(parser_of):
    parser = parser_of("S -> D N [1]\nD -> 'the' [0.7] | E [0.3]\nE -> [0.5] | 'a' [0.5]\nN -> 'tea' [1]")
    tree, score = parser.best(["tea"])
    assert (str(tree), score) == ("(S (N tea))", pytest.approx(math.log(0.15)))


def test_a_plain_cfg_with_unknown_words(parser_of):
    parser = parser_of("# Tea.\nS -> NP V\nNP -> NP | D N\nD -> 'the'\nN -> 'tea' | 'cup'\nV -> 'steams'")
    assert str(parser.best(["The", "soup", "steams"]).tree) == "(S (NP (D The) (N soup)) (V steams))"


def test_a_treebank_grammar_guesses_words_and_falls_back_on_pieces(parser_of):
    parser = parser_of(TREEBANK)
    expected = "(S (NP-SBJ (NNP Ole)) (VP (VBD jumped) (NP (DT the) (NN hedge))))"
    assert str(parser.best(["Ole", "jumped", "the", "hedge"]).tree) == expected
    pieces = parser.best(["Ida", "barked", "Jan", "walked", "the", "dog"]).tree
    assert (pieces.label, [piece.label for piece in pieces.children]) == ("S", ["S", "S"])


def test_a_sparse_treebank_covers_longer_phrases_than_it_has(parser_of):
    parser = parser_of("(NP (DT the) (JJ big) (JJ old) (JJ red) (NN bus))")
    tree = parser.best(["the", "big", "big", "old", "old", "red", "bus"]).tree
    assert [child.label for child in tree.children] == ["DT", *["JJ"] * 5, "NN"]


def test_the_example_grammar_gives_the_example_trees():
    pipeline = Pipeline(ParserSettings("de", "grammar", str(EXAMPLES / "german.pcfg")))
    assert list(pipeline.parse_file(EXAMPLES / "german.txt")) == list(read_trees(EXAMPLES / "german.trees"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("S -> A\n\nA => 'a'", "grammar:3: Expected an arrow"),
        ("S -> 'a", "grammar:1: Unterminated string"),
        ("S -> 'a' [0.5] | 'b'", "needs a probability above 0"),
        ("S -> 'a' [1.5]", "grammar:1: .*not be greater than 1"),
        ("%start T\nS -> 'a'", "the start symbol T"),
        ("", "no trees or productions"),
    ],
)
def test_faults_are_named(parser_of, text, message):
    with pytest.raises(InputError, match=message):
        parser_of(text)
