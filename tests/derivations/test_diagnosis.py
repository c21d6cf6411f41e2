from dataclasses import replace
from itertools import permutations
from random import Random

import pytest

from treemt.decode import Decoder, Model, PhraseSearch
from treemt.decode.model import Dialect
from treemt.derivations import Derivation
from treemt.derivations.diagnosis import Diagnoser, Verdict
from treemt.grammar import Grammar, Rule, parse_grammar
from treemt.grammar.rules import ORIENTATIONS
from treemt.lm import train_lm
from treemt.text.corpus import Corpus
from treemt.translate import Translator, load_model
from treemt.translate.explaining import Explanation
from treemt.trees import Tree

# Alone, "bank" is the better word; only after "river" does the language model prefer "shore".
WORDS = "X -> fluss => river\nX -> ufer => bank @ Cost=0\nX -> ufer => shore @ Cost=-0.5\n"
TEXT = ["river shore"] * 5 + [f"{word} bank {word}" for word in "abcdefgh"] + ["river a"]
KINDS = ["chart", "phrases", "trees"]


def diagnose(kind, reference, **limits):
    rules = WORDS if kind == "phrases" else WORDS + "S -> X[1] X[2] => X[1] X[2]\n"
    lm = train_lm([Corpus.of(map(str.split, TEXT))], 2)
    model = Model([parse_grammar(rules)], {"Cost": 1, "LM": 1, "Distortion": 1}, "S", {"LM": lm}, **limits)
    sentence = "fluss ufer"
    if kind == "phrases":
        model = replace(model, goal="X", phrases=PhraseSearch(distortion_limit=0))
    elif kind == "trees":
        model = replace(model, takes_trees=True)
        sentence = Tree("S", [Tree("X", word=word) for word in sentence.split()])
    return Explanation(Translator(model), sentence).diagnose(reference), lm


@pytest.mark.parametrize("kind", KINDS)
def test_a_reference_that_the_beam_loses_is_a_search_error(kind):
    assert diagnose(kind, "river shore")[0].verdict is Verdict.MATCH
    diagnosis, lm = diagnose(kind, "river shore", pop_limit=1)
    assert diagnosis.verdict is Verdict.SEARCH_ERROR
    expected = lm.score(["river", "bank"]) - lm.score(["river", "shore"]) + 0.5
    assert diagnosis.lead == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("kind", KINDS)
def test_a_reference_that_scores_lower_is_a_model_error(kind):
    diagnosis, _ = diagnose(kind, "river bank")
    assert diagnosis.verdict is Verdict.MODEL_ERROR
    against, favouring = diagnosis.differences
    assert (against.feature, favouring.feature, favouring.effect) == ("LM", "Cost", -0.5)
    assert against.effect + favouring.effect == pytest.approx(diagnosis.lead, abs=1e-5)


@pytest.mark.parametrize("kind", KINDS)
def test_an_unreachable_reference_is_placed_at_words_or_at_spans(kind):
    word, _ = diagnose(kind, "river edge")
    assert (word.verdict, word.missing_source, word.missing_reference) == (Verdict.UNREACHABLE, [1], [1])
    order, _ = diagnose(kind, "shore river")
    assert (order.verdict, order.missing_source, order.missing_reference) == (Verdict.UNREACHABLE, [], [])
    assert [piece[1:] for piece in order.pieces] == [((1, 2), (0, 1)), ((0, 1), (1, 2))]


def test_the_pieces_of_a_sentence_without_a_parse():
    diagnosis = Explanation(Translator("ja-en"), "mado hako wo akemasu").diagnose("I open the box")
    assert diagnosis.pieces == [("VP", (1, 4), (1, 4))]
    assert diagnosis.missing_source == diagnosis.missing_reference == [0]


@pytest.mark.parametrize("seed", range(12))
def test_forcing_phrases_agrees_with_an_exhaustive_search(seed):
    random, source = Random(seed), ["a", "b", "a", "c", "unknown"]
    rules = [
        Rule("X", tuple(words), tuple(target), {name: random.uniform(-2, 0) for name in ("F", *ORIENTATIONS)})
        for words, target in [("a", "x"), ("b", "y"), ("b", ""), ("c", "z"), ("ab", "yx"), ("ac", "xz")]
    ]
    weights = {name: random.uniform(0, 1) for name in ("F", "LM", "Words", "Distortion", *ORIENTATIONS)}
    search = PhraseSearch(seed % 6, seed != 5, table_limit=None, stack_size=None)
    lms = {"LM": train_lm([Corpus.of(["xyz", "zxy", "xx"])], 3)}
    model = Model([Grammar.from_rules(rules)], weights, "X", lms, {"Words": 1}, (), ("X",), None, None)
    model = replace(model, phrases=search, dialect=Dialect({}, padded=["LM"] * (seed % 2)))
    found = {best.words: best for best in Decoder(model).nbest(source, 1000, distinct=True)}
    diagnoser, words = Diagnoser(model), ["x", "x", "z", "unknown", "y"]
    for target in sorted({*found, *permutations(words), *permutations(words[:4])}):
        steps = diagnoser.force(source, target)
        assert (steps is not None) == (target in found)
        if steps:
            assert Derivation.from_steps(steps).graph["score"] == pytest.approx(found[target].score, abs=1e-4)


def test_a_bracketing_grammar_reaches_the_alignments_of_an_itg():
    rules = "X -> X[1] X[2] => X[1] X[2]\nX -> X[1] X[2] => X[2] X[1]\nX -> a => b\n"
    diagnoser = Diagnoser(load_model(parse_grammar(rules)))
    orders = list(permutations(range(4)))
    missed = [
        order for order in orders if not diagnoser.reaches(["a"] * 4, ["b"] * 4, list(enumerate(order)))
    ]
    assert missed == [(1, 3, 0, 2), (2, 0, 3, 1)]
