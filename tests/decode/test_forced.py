import math
from collections import Counter
from contextlib import suppress
from itertools import islice, pairwise, permutations
from random import Random

import pytest
from random_models import PlainLm, all_derivations, random_rules

from treemt.decode import Decoder, Model, PairParser, UnreachableError
from treemt.decode.inside_outside import inside_outside
from treemt.grammar import Grammar, parse_grammar, sample_derivations
from treemt.lm import load_lm
from treemt.translate import load_model


@pytest.mark.parametrize("seed", range(40))
def test_the_forest_has_exactly_the_derivations_of_the_pair(seed, tmp_path):
    random = Random(seed)
    rules, plain = random_rules(random), PlainLm(random, 3)
    lms = {"lm": load_lm(plain.write(tmp_path / "lm"))}
    parser = PairParser(Model([Grammar.from_rules(rules)], {"f": 1, "lm": 0.5}, "S", lms, pop_limit=1))
    for length in (2, 3, 4):
        words, scores = random.choices("ab", k=length), {}
        for target, steps in all_derivations(rules, words, "S"):
            scores.setdefault(target, []).append(sum(rule.features["f"] for rule, _ in steps))
        for target in [*islice(scores, 6), (), ("A", "B")]:
            if target not in scores:
                with pytest.raises(UnreachableError):
                    parser.forest(words, target)
                continue
            found = list(parser.forest(words, target).hypotheses())
            expected = sorted((score + 0.5 * plain.score(target) for score in scores[target]), reverse=True)
            assert [hypothesis.score for hypothesis in found] == pytest.approx(expected)
            assert {hypothesis.words for hypothesis in found} == {target}
            assert found[0].features["lm"] == pytest.approx(plain.score(target))


@pytest.mark.parametrize(("length", "orders"), list(enumerate([1, 2, 6, 22, 90, 394], 1)))
def test_the_orders_that_an_itg_reaches(length, orders):
    model, words = load_model("itg"), list("abcdef"[:length])
    parser, reached = PairParser(model), set()
    for target in permutations("ABCDEF"[:length]):
        with suppress(UnreachableError):
            reached.add(parser.forest(words, target).best().words)
    assert len(reached) == orders
    assert reached == {hypothesis.words for hypothesis in Decoder(model).nbest(words, 999, distinct=True)}
    assert tuple("BDAC") not in reached


def test_an_unreachable_pair_names_its_missing_words():
    with pytest.raises(UnreachableError, match="yields 'Z'") as caught:
        PairParser(load_model("itg")).forest(["a", "b"], ["A", "Z"])
    assert caught.value.missing == ["Z"]
    copied = PairParser(load_model("itg", pass_through=True)).forest(["a", "z"], ["z", "A"]).best()
    assert (copied.words, copied.features["PassThrough"]) == (("z", "A"), 1)


def test_a_decoders_output_is_reachable_with_its_score(data):
    model = load_model(data / "parity" / "cdec" / "cdec.ini")
    decoder, parser = Decoder(model), PairParser(model)
    for line in (data / "parity" / "input.de").read_text().splitlines()[:10]:
        best = decoder.best(line.split())
        assert parser.forest(line.split(), best.words).best().score == pytest.approx(best.score, abs=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_likelihood_never_falls(seed):
    grammar = Grammar.from_rules(random_rules(Random(seed)), "S")
    drawn = islice(sample_derivations(grammar, seed=seed, free_steps=3), 8)
    pairs = [(forms[-1].source, forms[-1].target) for forms in drawn]
    rounds = list(islice(inside_outside(load_model(grammar), pairs), 6))
    assert all(new.log_likelihood > old.log_likelihood - 1e-4 for old, new in pairwise(rounds))
    totals = Counter()
    for rule in rounds[-1].grammar:
        totals[rule.lhs] += math.exp(rule.features["LogWeight"])
    assert list(totals.values()) == pytest.approx([1] * len(totals))


def test_one_round_gives_the_expected_counts():
    grammar = parse_grammar("X -> X[1] X[2] => X[1] X[2] @ 3\nX -> X[1] X[2] => X[2] X[1]\nX -> a => A @ 4")
    pairs = [(["a", "a"], ["A", "A"]), (["a"], ["B"])]
    before, after = islice(inside_outside(load_model(grammar), pairs), 2)
    assert (before.log_likelihood, before.underivable) == (pytest.approx(math.log(1 / 8)), [1])
    weights = [math.exp(rule.features["LogWeight"]) for rule in after.grammar]
    assert weights == pytest.approx([0.75 / 3, 0.25 / 3, 2 / 3])
