import math
from collections import Counter
from dataclasses import replace
from functools import cache
from random import Random

import pytest
from random_models import PlainLm, all_derivations, random_rules

from treemt.decode import Decoder, Model, NoParseError
from treemt.grammar import Grammar, Nonterminal, Rule
from treemt.lm.arpa import read_arpa

WEIGHTS = {"f": 1.0, "g": -0.3, "Words": 0.4, "Glue": -0.2, "PassThrough": -1.5, "lm0": 0.8, "lm1": 0.3}
WEIGHTS["lm0_OOV"] = -0.7
ORDERS = [(), (1,), (2,), (3,), (4,), (5,), (3, 2)]


def build(seed, orders, patched, folder):
    """A decoder, a sentence, and every derivation of it as (score, words, features, rules used)."""
    random = Random(seed)
    rules = random_rules(random)
    lms = {f"lm{n}": PlainLm(random, order) for n, order in enumerate(orders)}
    loaded = {name: read_arpa(lm.write(folder / name)) for name, lm in lms.items()}
    extras = {"glue": ["X", "Y"], "pass_through": ["X"], "span_limit": 3} if patched else {}
    goal = "TOP" if patched else "S"
    grammars = [Grammar.from_rules(rules[::2]), Grammar.from_rules(rules[1::2])]
    decoder = Decoder(Model(grammars, WEIGHTS, goal, loaded, {"Words": 1}, pop_limit=None, **extras))

    def applies(rule, start, end):
        return not patched or (start == 0 if rule.lhs == "TOP" else end - start <= 3)

    for label in extras.get("glue", ()):
        one, two = (Nonterminal(label, 1),), (Nonterminal("TOP", 1), Nonterminal(label, 2))
        rules += [Rule("TOP", one, one), Rule("TOP", two, two, {"Glue": 1})]
    rules += [Rule("X", (w,), (w,), {"PassThrough": 1}, ((0, 0),)) for w in "abAz" if patched]
    for length in (4, 4, 3, 3, 2, 2, 2, 1) if patched else (5, 5, 4, 4, 4, 3, 3, 3, 2, 2, 2, 2):
        words = random.choices("aabbAz" if patched else "ab", k=length)
        if 0 < len(derivations := all_derivations(rules, words, goal, applies)) < 1500:
            break
    scorers = {name: cache(lm.score) for name, lm in lms.items()}
    scored = []
    for target, used in derivations:
        features = Counter({"Words": len(target)})
        for rule, _ in used:
            features.update(rule.features)
        for name, lm in lms.items():
            features[name] = scorers[name](target)
            features[f"{name}_OOV"] = sum((word,) not in lm.entries for word in target)
        score = sum(WEIGHTS.get(name, 0) * value for name, value in features.items())
        scored.append((score, target, {name: value for name, value in features.items() if value}, used))
    return decoder, words, sorted(scored, key=lambda entry: -entry[0])


def rounded(features):
    return sorted((name, round(value, 4)) for name, value in features.items() if abs(value) > 1e-5)


@pytest.mark.parametrize("patched", [False, True], ids=["plain", "glued"])
@pytest.mark.parametrize("orders", ORDERS, ids=str)
def test_search_equals_enumeration(tmp_path, orders, patched):
    ambiguous = 0
    for seed in range(40):
        decoder, words, expected = build(seed, orders, patched, tmp_path)
        if not expected:
            with pytest.raises(NoParseError):
                decoder.best(words)
            continue
        ambiguous += len(expected) > 5
        scores = [score for score, *_ in expected]
        assert decoder.best(words).score == pytest.approx(scores[0])
        assert [h.score for h in decoder.nbest(words, 3)] == pytest.approx(scores[:3])
        found = decoder.nbest(words, len(expected) + 1)
        assert [h.score for h in found] == pytest.approx(scores)
        assert sorted((h.words, rounded(h.features)) for h in found) == sorted(
            (target, rounded(features)) for _, target, features, _ in expected
        )
        best_of_each = {target: score for score, target, *_ in reversed(expected)}
        distinct = decoder.nbest(words, len(expected) + 1, distinct=True)
        assert len(distinct) == len(best_of_each)
        assert {h.words: h.score for h in distinct} == pytest.approx(best_of_each)
    assert ambiguous >= 8


@pytest.mark.parametrize("orders", [(), (3,)], ids=str)
@pytest.mark.parametrize("scale", [0.0, 0.5, 1.0])
def test_inside_outside_equals_enumeration(tmp_path, orders, scale):
    for seed in range(25):
        decoder, words, expected = build(seed, orders, True, tmp_path)
        total = sum(math.exp(scale * score) for score, *_ in expected)
        means, uses = Counter(), Counter()
        for score, _, features, used in expected:
            share = math.exp(scale * score) / total
            means.update({name: share * value for name, value in features.items()})
            for application in used:
                uses[application] += share
        forest = decoder.forest(words)
        assert forest.log_total(scale) == pytest.approx(math.log(total))
        assert forest.expected_features(scale) == pytest.approx(dict(means))
        assert {(r.sides(), span): p for (r, span), p in forest.posteriors(scale).items()}.keys() == {
            (renumbered(rule).sides(), span) for rule, span in uses
        }
        assert sorted(forest.posteriors(scale).values()) == pytest.approx(sorted(uses.values()))


@pytest.mark.parametrize("patched", [False, True], ids=["plain", "glued"])
def test_labels_that_share_a_wide_beam_lose_nothing(tmp_path, patched):
    for seed in range(40):
        decoder, words, expected = build(seed, (3,), patched, tmp_path)
        shared = Decoder(replace(decoder.model, pop_limit=10**6, labels_per_span=9))
        if expected:
            found = shared.nbest(words, len(expected) + 1)
            assert [h.score for h in found] == pytest.approx([score for score, *_ in expected])


def renumbered(rule):
    return Grammar.from_rules([rule])[0]
