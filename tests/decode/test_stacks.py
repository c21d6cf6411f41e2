"""Phrase-based search against an enumeration that shares no code with it."""

import json
import math
from collections import Counter
from dataclasses import replace
from random import Random

import pytest
from random_models import TARGET_WORDS, PlainLm

from treemt import InputError, TreemtError
from treemt.decode import Decoder, Model, NoParseError, PhraseSearch
from treemt.derivations import Derivation, derivation_from_json, derivation_to_json
from treemt.grammar import Grammar, Rule, parse_grammar
from treemt.grammar.rules import ORIENTATIONS
from treemt.lm.arpa import read_arpa
from treemt.workers.threads import map_in_order

FEATURES = ["Table", "Words", "Rules", "PassThrough", "Distortion", "Lm0", "Lm1", *ORIENTATIONS]


class Case:
    def __init__(self, seed, folder):
        random = Random(seed)
        self.words = random.choices("aabbc", k=random.randint(1, 5))
        sources = ["a", "a", "b", *("".join(random.choices("abc", k=random.randint(2, 3))) for _ in range(5))]
        self.rules = [self._rule(random, source) for source in sources]
        self.lms = {f"Lm{n}": PlainLm(random, random.randint(1, 4)) for n in range(seed % 3)}
        self.weights = {name: random.randint(-4, 12) / 8 for name in FEATURES}
        self.limit, self.lexicalized = random.choice([0, 1, 2, 3, None]), seed % 2 == 0
        self.model = Model(
            [Grammar.from_rules(self.rules[:5]), Grammar.from_rules(self.rules[5:])],
            self.weights,
            "X",
            {name: read_arpa(lm.write(folder / name)) for name, lm in self.lms.items()},
            per_word={"Words": 1},
            pass_through=["X"],
            pop_limit=None,
            phrases=PhraseSearch(self.limit, self.lexicalized, table_limit=None, stack_size=None),
        )

    @staticmethod
    def _rule(random, source):
        features = {name: random.choice([-0.5, -2]) for name in ORIENTATIONS}
        features |= {"Table": random.randint(-32, -1) / 16, "Rules": 1}
        return Rule("X", tuple(source), tuple(random.choices(TARGET_WORDS, k=random.randint(0, 3))), features)

    def derivations(self, done=(), covered=frozenset()):
        """Each is a tuple of (start, end, rule) in target order."""
        free = [at for at in range(len(self.words)) if at not in covered]
        if not free:
            yield done
        limit = 99 if self.limit is None else self.limit
        copy = Rule("X", ("c",), ("c",), {"PassThrough": 1, "Rules": 1})
        for start in free:
            for rule in [*self.rules, copy]:
                end = start + len(rule.source)
                fits = tuple(self.words[start:end]) == rule.source and not covered & {*range(start, end)}
                near = abs(start - (done[-1][1] if done else 0)) <= limit
                if fits and near and (start == free[0] or end - free[0] <= limit):
                    yield from self.derivations((*done, (start, end, rule)), covered | {*range(start, end)})

    def scored(self, derivation):
        words = tuple(word for _, _, rule in derivation for word in rule.target)
        features = Counter({name: lm.score(words) for name, lm in self.lms.items()} | {"Words": len(words)})
        last_start, last_end, last = None, 0, {}
        for start, end, rule in derivation:
            features.update(
                {name: value for name, value in rule.features.items() if name not in ORIENTATIONS}
            )
            features["Distortion"] -= abs(start - last_end)
            order = "Monotone" if start == last_end else "Swap" if end == last_start else "Jump"
            if self.lexicalized:
                features[f"{order}Before"] += rule.features.get(f"{order}Before", 0)
                features[f"{order}After"] += last.get(f"{order}After", 0)
            last_start, last_end, last = start, end, rule.features
        values = tuple(features[name] for name in FEATURES)
        score = sum(self.weights[name] * features[name] for name in FEATURES)
        return score, words, tuple((start, end) for start, end, _ in derivation), values


@pytest.mark.parametrize("seed", range(90))
def test_search_equals_brute_force(seed, tmp_path):
    case = Case(seed, tmp_path)  # All its numbers are small binary fractions, so sums are exact.
    derivations = list(case.derivations())
    expected = sorted(map(case.scored, derivations), reverse=True)
    decoder = Decoder(case.model)
    forest = decoder.forest(case.words)
    assert decoder.best(case.words).score == expected[0][0]
    assert [found.score for found in forest.hypotheses()] == [score for score, *_ in expected]
    known = set(expected)
    for found in forest.nbest(60):
        spans = tuple(step.source_span for step in found.steps)
        assert (found.score, found.words, spans, tuple(found.features.get(n, 0) for n in FEATURES)) in known
        assert sum(step.score for step in found.steps) == found.score

    best_by_string = {words: score for score, words, *_ in reversed(expected)}
    assert {found.words: found.score for found in forest.hypotheses(distinct=True)} == best_by_string
    weights = [case.weights.get(name, 0) for name in decoder.features]
    assert list(forest.nbest_table(5).features @ weights) == sorted(best_by_string.values())[::-1][:5]

    total = sum(math.exp(score) for score, *_ in expected)
    assert forest.log_total() == pytest.approx(math.log(total))
    shares, found_shares = Counter(), Counter()
    for score, _, spans, _ in expected:
        shares.update(dict.fromkeys(spans, math.exp(score) / total))
    for (_, span), share in forest.posteriors().items():
        found_shares[span] += share
    assert found_shares == pytest.approx(shares)


def lexicon_model(text, weights=(), **search):
    weights = {"Score": 1, "Distortion": 1, **dict(weights)}
    return Model([parse_grammar(text)], weights, "X", pass_through=["X"], phrases=PhraseSearch(**search))


def test_a_derivation_that_no_binary_tree_has():
    rules = (
        "[X] ||| a ||| A\n[X] ||| b c ||| C B ||| ||| 0-1 1-0\n[X] ||| b ||| ||| Score=-9\n[X] ||| d ||| D E"
    )
    forest = Decoder(lexicon_model(rules)).forest(list("abcde"))
    found = next(found for found in forest.hypotheses() if found.words == tuple("CBeADE"))
    derivation = Derivation.from_steps(found.steps, original="edcba", permutation=[4, 3, 2, 1, 0])
    for graph in derivation, derivation_from_json(json.loads(json.dumps(derivation_to_json(derivation)))):
        assert graph.is_phrase_based
        assert [node["source_span"] for node in graph.nodes.values()] == [(1, 3), (4, 5), (0, 1), (3, 4)]
        assert [node["target_span"] for node in graph.nodes.values()] == [(0, 2), (2, 3), (3, 4), (4, 6)]
        assert [jump for _, _, jump in graph.edges(data="jump")] == [1, -5, 2]
        assert graph.alignment() == [(0, 2), (1, 4), (1, 5), (2, 0), (3, 1), (4, 3)]
        assert (graph.graph["score"], graph.graph["features"]["Distortion"]) == (-9, -9)
        assert str(graph.source_tree()) == "(S (X a) (X b c) (X d) (X e))"
        assert graph.target_tree().words() == graph.graph["target"] == list("CBeADE")
    with pytest.raises(InputError, match="each source word once"):
        Derivation.from_steps(found.steps[1:])


def test_the_table_limit_keeps_the_best_translations():
    rules = "".join(
        f"[X] ||| a ||| {word} ||| Score={score}\n" for word, score in zip("PQR", [1, 3, 2], strict=True)
    )
    found = Decoder(lexicon_model(rules, table_limit=2)).nbest(["a"], 9)
    assert [hypothesis.words for hypothesis in found] == [("Q",), ("R",)]


@pytest.mark.parametrize("search", [{"stack_size": 1}, {"threshold": 0.5}])
def test_pruning_leaves_only_the_best(search):
    rules = "[X] ||| a ||| A"
    assert len(Decoder(lexicon_model(rules)).nbest(list("aaa"), 9)) == 6
    assert [found.score for found in Decoder(lexicon_model(rules, **search)).nbest(list("aaa"), 9)] == [0]


@pytest.mark.parametrize("limit", [6, None])
def test_the_longest_sentence_is_covered_once_within_the_limit(limit):
    words = [str(number) for number in range(2000)]
    model = lexicon_model("[X] ||| a ||| A", {"Distortion": -1}, distortion_limit=limit)  # Jumps pay.
    decoder = Decoder(replace(model, pop_limit=2))
    for found in map_in_order(lambda k: decoder.nbest(words, k, distinct=True)[-1], [1, 3], threads=2):
        assert sorted(found.words, key=int) == words
        jumps = [abs(jump) for _, _, jump in Derivation.from_steps(found.steps).edges(data="jump")]
        assert max(jumps) == (limit or 63)


def test_an_unknown_word_fails_without_pass_through():
    decoder = Decoder(replace(lexicon_model("[X] ||| a ||| A"), pass_through=()))
    with pytest.raises(NoParseError, match="no rule has 'b'"):
        decoder.best(["a", "b"])
    assert decoder.best(["a"]).words == ("A",)


def test_rules_with_gaps_are_refused():
    with pytest.raises(TreemtError, match="no rules with gaps"):
        Decoder(lexicon_model("[X] ||| a [X,1] ||| [X,1] A"))
