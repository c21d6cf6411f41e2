import math
from collections import Counter, defaultdict
from itertools import combinations, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from treemt.extract import ExtractSettings, extract
from treemt.grammar import load_grammar, write_grammar
from treemt.text import read_lines, read_sentences
from treemt.text.corpus import Alignments, Bitext, Corpus
from treemt.text.links import read_links
from treemt.workers import Workers


def grammar_of(pairs, workers=Workers(), **settings):
    sources, targets, links = zip(*pairs, strict=True)
    bitext = Bitext(Corpus.of(sources), Corpus.of(targets))
    return extract(bitext, Alignments.of(links), ExtractSettings(**settings), workers=workers)


def pair_of(source, target, links):
    return source.split(), target.split(), [tuple(map(int, link.split("-"))) for link in links.split()]


@st.composite
def pairs(draw):
    source = draw(st.lists(st.sampled_from("abc"), min_size=1, max_size=6))
    target = draw(st.lists(st.sampled_from("XYZ"), min_size=1, max_size=6))
    links = st.tuples(st.integers(0, len(source) - 1), st.integers(0, len(target) - 1))
    diagonal = [(i, i) for i in range(min(len(source), len(target))) if i == 0 or draw(st.integers(0, 3))]
    order = draw(st.permutations(range(len(target)))) if draw(st.booleans()) else range(len(target))
    return source, target, sorted({(i, order[j]) for i, j in diagonal} | draw(st.sets(links, max_size=1)))


def phrase_pairs(source, target, links, length, tight):
    spans = [[range(a, b) for a, b in combinations(range(len(side) + 1), 2)] for side in (source, target)]
    for f, e in product(*spans):
        inside = [(i, j) for i, j in links if i in f or j in e]
        if inside and all(i in f and j in e for i, j in inside) and max(len(f), len(e)) <= length:
            ends = zip((f, e), zip(*inside, strict=True), strict=True)
            if not tight or all({span[0], span[-1]} <= set(linked) for span, linked in ends):
                yield f, e


def spell(words, span, gaps):
    starts = {gap[0]: f"X[{number}]" for number, gap in enumerate(gaps, 1)}
    return [starts.get(at, words[at]) for at in span if at in starts or not any(at in gap for gap in gaps)]


def brute_force(source, target, links, length, symbols, most_gaps, edges):
    smaller = list(phrase_pairs(source, target, links, length, edges != "loose"))
    for f, e in phrase_pairs(source, target, links, length, edges == "tight"):
        inside = sorted(
            ((a, b) for a, b in smaller if {*a} <= {*f} and {*b} <= {*e}), key=lambda gap: gap[0][0]
        )
        for gaps in (chosen for count in range(most_gaps + 1) for chosen in combinations(inside, count)):
            if len(gaps) == 2 and (gaps[0][0].stop >= gaps[1][0].start or {*gaps[0][1]} & {*gaps[1][1]}):
                continue
            left = spell(source, f, [a for a, _ in gaps])
            if len(left) <= symbols and any(i in f and not any(i in a for a, _ in gaps) for i, _ in links):
                yield " ".join(left), " ".join(spell(target, e, [b for _, b in gaps]))


def sides(rule):
    return " ".join(map(str, rule.source)), " ".join(map(str, rule.target))


@given(
    st.lists(pairs(), min_size=1, max_size=3),
    st.sampled_from([(10, 5, 2), (4, 3, 2), (5, 4, 1), (3, 3, 0)]),
    st.sampled_from(["tight", "outer", "loose"]),
)
def test_rules_counts_and_probabilities_equal_brute_force(corpus, limits, edges):
    corpus = [*corpus, (["a"], ["X"], [(0, 0)]), ([], ["Y"], [])]
    counts = Counter(rule for pair in corpus for rule in brute_force(*pair, *limits, edges))
    grammar = grammar_of(corpus, max_length=limits[0], max_symbols=limits[1], max_gaps=limits[2], edges=edges)
    assert len(grammar) == len(counts)
    assert {sides(rule): rule.count for rule in grammar} == counts
    for rule in grammar:
        for side, name in enumerate(["EgivenF", "FgivenE"]):
            total = sum(count for other, count in counts.items() if other[side] == sides(rule)[side])
            assert rule.features.get(name, 0) == pytest.approx(math.log(rule.count / total), abs=1e-6)


@given(st.lists(pairs(), min_size=1, max_size=3))
def test_lexical_weights_follow_their_definition(corpus):
    joint = Counter()
    for source, target, links in corpus:
        joint.update((source[i], target[j]) for i, j in links)
        joint.update((word, None) for i, word in enumerate(source) if i not in dict(links))
        joint.update((None, word) for j, word in enumerate(target) if j not in [j for _, j in links])
    for rule in grammar_of([*corpus], kind="phrase"):
        expected = 0
        for j, word in enumerate(rule.target):
            givens = [rule.source[i] for i, other in rule.word_links if other == j] or [None]
            shares = [joint[f, word] / sum(n for (g, _), n in joint.items() if g == f) for f in givens]
            expected += math.log(sum(shares) / len(shares))
        assert rule.features.get("LexEgivenF", 0) == pytest.approx(expected, abs=1e-5)
        assert rule.features.get("UnlinkedE", 0) == len(rule.target) - len({j for _, j in rule.word_links})


def test_coherence_counts_places_and_every_occurrence():
    corpus = [
        pair_of("a b c d", "W X Y Z", "0-0 1-1 2-2 3-3"),
        pair_of("a b e d", "W X Z", "0-0 0-2 1-1 3-2"),
    ]
    rules = {sides(rule): rule for rule in grammar_of(corpus)}
    growing, inner = rules["a X[1]", "W X[1]"], rules["a X[1] d", "W X[1] Z"]
    assert (growing.count, growing.features["Singleton"], inner.count) == (3, 1, 1)
    assert [rule.features["Coherence"] for rule in (growing, inner)] == pytest.approx([math.log(1 / 2)] * 2)
    assert rules["b", "X"].features.get("Coherence", 0) == 0


def test_the_green_witch_has_17_phrase_pairs():
    pair = pair_of(
        "Maria no daba una bofetada a la bruja verde",
        "Mary did not slap the green witch",
        "0-0 1-1 1-2 2-3 3-3 4-3 5-4 6-4 7-6 8-5",
    )
    grammar = grammar_of([pair], kind="phrase", max_length=10)
    assert len(grammar) == 17
    (witch,) = (rule for rule in grammar if rule.source == ("bruja",))
    assert witch.features["SwapBefore"] == pytest.approx(math.log(1.5 / 2.5))
    assert witch.features["JumpAfter"] == pytest.approx(math.log(1.5 / 2.5))


def test_the_chinese_pair_yields_its_three_gapped_rules():
    pair = pair_of(
        "Aozhou shi yu Beihan you bangjiao de shaoshu guojia zhiyi",
        "Australia is one of the few countries that have diplomatic relations with North Korea",
        "0-0 1-1 2-11 3-12 3-13 4-8 5-9 5-10 6-4 6-7 7-5 8-6 9-2 9-3",
    )
    found = {rule.sides() for rule in grammar_of([pair], max_length=12)}
    assert {rule.sides() for rule in load_grammar("zh-en") if rule.lhs == "X"} <= found


def test_a_word_that_repeats_counts_once_at_each_place():
    rules = grammar_of([pair_of("a b c b", "W X Y X", "0-0 1-1 2-2 3-3")])
    (rule,) = (rule for rule in rules if sides(rule) == ("X[1] b", "X[1] X"))
    assert (rule.count, rule.features["LogCount"]) == (4, pytest.approx(math.log(2)))


def test_pruning_keeps_the_most_frequent_with_their_features():
    corpus = [pair_of("a b", f"{word} Y", "0-0 1-1") for word in "XXXZZW"]
    kept = list(grammar_of(corpus, table_limit=2, min_counts=(1, 3)))
    assert [sides(rule) for rule in kept if "a" in rule.source] == [
        ("a", "X"),
        ("a", "Z"),
        ("a X[1]", "X X[1]"),
        ("a b", "X Y"),
        ("a b", "Z Y"),
    ]
    assert set(map(str, kept)) < set(map(str, grammar_of(corpus)))


def test_a_large_corpus_keeps_no_rule_with_gaps_from_one_place():
    corpus = [pair_of("a b c", "X Y Z", "0-0 1-1 2-2"), pair_of("d c", "W Z", "0-0 1-1")]
    whole = set(map(sides, grammar_of(corpus, max_singleton_corpus=5)))
    assert whole == set(map(sides, grammar_of(corpus)))
    without_gaps = {rule for rule in whole if "X[1]" not in rule[0]}
    assert set(map(sides, grammar_of(corpus, max_singleton_corpus=4))) == without_gaps | {
        ("X[1] c", "X[1] Z")
    }


def test_markup_like_words_survive_as_text(tmp_path):
    words = ["[X,1]", "|||", "\\|||", "[1]", "[note]", "\\", "#"]
    grammar = grammar_of([(words, words, [(i, i) for i in range(len(words))])])
    write_grammar(grammar, tmp_path / "rules.gz", "cdec")
    again = load_grammar(tmp_path / "rules.gz")
    assert [(r.sides(), r.word_links) for r in again] == [(r.sides(), r.word_links) for r in grammar]
    assert [r.features for r in again] == [pytest.approx(r.features, abs=1e-6) for r in grammar]


def test_phrase_scores_equal_mosess(data):
    bitext = Bitext(
        *(Corpus.of(read_sentences(data / f"bitext/multi30k/train.{side}.gz")) for side in ("de", "en"))
    )
    links = Alignments.of(read_links(data / "parity" / "train.align.gz"))
    table = extract(bitext, links, ExtractSettings("phrase"), workers=Workers(2)).table
    assert len(table) == 791_346
    tables = [read_lines(data / "parity" / "moses" / f"{name}-table.gz") for name in ("phrase", "reordering")]
    theirs = defaultdict(list)
    for source, target, scores, *_ in (line.split(" ||| ") for lines in tables for line in lines):
        theirs[source, target] += map(float, scores.split())
    names = [
        "FgivenE",
        "EgivenF",
        *(f"{o}{side}" for side in ("Before", "After") for o in ("Monotone", "Swap", "Jump")),
    ]
    shared = [rule for rule in map(table.rule, range(0, len(table), 20)) if sides(rule) in theirs]
    assert len(shared) > 1000
    for rule in shared:
        scores = theirs[sides(rule)]
        expected = pytest.approx([scores[0], scores[2], *scores[4:]], rel=1e-3)
        assert [math.exp(rule.features.get(name, 0)) for name in names] == expected
