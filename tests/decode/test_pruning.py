"""Pruned searches with a language model, against the search that prunes nothing."""

import math
from dataclasses import replace
from random import Random

import pytest
from random_models import PlainLm, random_rules

from treemt.decode import Decoder, Model, PhraseSearch
from treemt.grammar import Grammar, Rule
from treemt.lm.arpa import read_arpa

WEIGHTS = {"f": 1.0, "g": -0.3, "Words": 0.4, "Glue": -0.2, "PassThrough": -1.5, "lm": 0.8}


def glued_model(rules, lm, folder, /, **weights):
    lms = {"lm": read_arpa(lm.write(folder / "lm"))}
    grammars = [Grammar.from_rules(rules)]
    return Model(grammars, WEIGHTS | weights, "TOP", lms, {"Words": 1}, ["S", "X", "Y"], ["X"], span_limit=4)


def test_a_narrow_search_scores_truly_and_a_wide_one_finds_the_best(tmp_path):
    misses = dict.fromkeys([1, 200], 0)
    for seed in range(30):
        random = Random(seed)
        lm, words = PlainLm(random, 3), random.choices("ab", k=14)
        model = glued_model(random_rules(random), lm, tmp_path)
        best = Decoder(replace(model, pop_limit=None)).best(words).score
        for limit in misses:
            decoder = Decoder(replace(model, pop_limit=limit))
            found = decoder.best(words)
            assert found.features.get("lm", 0) == pytest.approx(lm.score(found.words))
            assert found.score == pytest.approx(sum(WEIGHTS.get(n, 0) * v for n, v in found.features.items()))
            assert found.score == decoder.nbest(words, 5)[0].score <= best + 1e-9
            misses[limit] += found.score < best - 1e-6
    assert misses[200] == 0 < misses[1]


@pytest.mark.parametrize("phrases", [None, PhraseSearch(0)], ids=["chart", "stacks"])
@pytest.mark.parametrize("length", [3, 20])
def test_a_list_reaches_translations_far_below_the_best(tmp_path, phrases, length):
    rules = [Rule("X", ("a",), (word,), {"f": value}) for word, value in (("A", 0), ("B", -1000))]
    model = replace(glued_model(rules, PlainLm(Random(0), 3), tmp_path), pass_through=())
    if phrases:
        model = replace(model, goal="X", glue=(), phrases=phrases, pop_limit=2)
    first, second = Decoder(model).nbest(["a"] * length, 2)
    assert (first.words.count("B"), second.words.count("B")) == (0, 1)


def test_a_small_forest_is_whole_however_its_scores_differ(tmp_path):
    rules = [Rule("X", ("a",), (word,), {"f": value}) for word, value in (("A", 0), ("B", -1000))]
    model = replace(glued_model(rules, PlainLm(Random(0), 3), tmp_path), pass_through=())
    assert Decoder(model).forest(["a"] * 6).log_total(0) == pytest.approx(math.log(2**6))


@pytest.mark.parametrize("weight", [0.0, 1e-9, -0.8])
def test_an_odd_weight_for_the_lm_leaves_rivals_to_tune_on(tmp_path, weight):
    random = Random(3)
    model = glued_model(random_rules(random), PlainLm(random, 3), tmp_path, lm=weight)
    assert len(Decoder(model).forest(list("abbaabababbaab")).nbest(50, distinct=True)) == 50
