import json
import math
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sacrebleu.metrics import BLEU, CHRF, TER

from treemt.errors import TreemtError
from treemt.evaluate import Scorer, compare, score
from treemt.evaluate.ribes import sentence_ribes
from treemt.evaluate.significance import sign_test

FIRST = ["The cat sat on the mat.", "he reads a good book today", "", "it rains a lot here", "we go home now"]
SECOND = ["", "today he reads a book", "there is no other one", "it rains much", " "]
A = ["the cat sat on a mat .", "he a good book reads", "there is no one", "", "we go home now"]
B = ["The cat sat on the mat .", "he reads a good book", "there is no one", "it rains a lot", "we home go"]
PEER_REFERENCES = [[line if line.strip() else None for line in lines] for lines in (FIRST, SECOND)]
WORDS = st.lists(st.sampled_from("abcd"), max_size=9)


@pytest.mark.parametrize(
    ("metric", "options", "peer"),
    [
        ("bleu", {}, BLEU(tokenize="none")),
        ("bleu", {"tokenizer": "13a", "lowercase": True}, BLEU(lowercase=True)),
        ("chrf", {}, CHRF()),
        ("ter", {}, TER(case_sensitive=True)),
        ("ter", {"tokenizer": "13a", "lowercase": True}, TER(normalized=True)),
    ],
)
def test_scores_signatures_and_intervals_are_those_of_sacrebleu(metric, options, peer):
    ours = score(A, [FIRST, SECOND], [metric], resamples=200, **options)[metric]
    theirs = peer.corpus_score(A, PEER_REFERENCES, n_bootstrap=200)
    assert ours.score == pytest.approx(theirs.score)
    assert ours.signature == str(peer.get_signature())
    assert (ours.interval[1] - ours.interval[0]) / 2 == pytest.approx(theirs._ci, abs=1e-3)


def test_a_sentence_without_a_reference_counts_for_nothing(caplog):
    metrics = ["bleu", "chrf", "ter", "ribes"]
    without = score(A[:2] + A[3:], [FIRST[:2] + FIRST[3:]], metrics, resamples=20)
    assert score(A, [FIRST], metrics, resamples=20) == without
    assert caplog.text.count("1 of 5 sentences have no reference") == 1


def test_bleu_statistics():
    assert Scorer([["x", "a b c d"]]).sentence_statistics(1, "a b d") == [3, 4, 3, 1, 0, 0, 3, 2, 1, 0]


@pytest.mark.parametrize(
    ("hypothesis", "reference", "expected"),
    [
        ("Bob hit John yesterday", "John hit Bob yesterday", 3 / 6),
        (
            "he read the book because he was interested in world history",
            "he was interested in world history because he read the book",
            17 / 55,  # The second "he" is matched through "because he": left context is tried first.
        ),
        ("a x b", "a b c d", (2 / 3) ** 0.25 * math.exp(1 - 4 / 3) ** 0.1),
        ("yes", "yes", 1),
        ("", "yes", 0),
    ],
)
def test_ribes_by_hand(hypothesis, reference, expected):
    assert score([hypothesis], [[reference], ["z"]], ["ribes"])["ribes"].score == pytest.approx(
        100 * expected
    )


@given(WORDS, WORDS.filter(lambda words: len(words) > 1))
def test_ribes_equals_trying_every_context(hypothesis, reference):
    def places_of(run, words):
        return [at for at in range(len(words)) if words[at : at + len(run)] == run]

    def matches(position):
        for width in range(len(hypothesis)):
            for start in (position - width, position):
                run = hypothesis[start : start + width + 1] if start >= 0 else []
                if (
                    len(run) > width
                    and len(places_of(run, hypothesis)) == len(places_of(run, reference)) == 1
                ):
                    yield places_of(run, reference)[0] + position - start

    places = [found[0] for position in range(len(hypothesis)) if (found := list(matches(position)))]
    rising = [first < second for first, second in combinations(places, 2)]
    expected = 0
    if rising:
        brevity = min(1, math.exp(1 - len(reference) / len(hypothesis)))
        expected = sum(rising) / len(rising) * (len(places) / len(hypothesis)) ** 0.25 * brevity**0.1
    assert sentence_ribes(hypothesis, reference) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("metric", "peer", "direction"),
    [("bleu", BLEU(tokenize="none"), 1), ("ter", TER(case_sensitive=True), -1)],
)
def test_the_sign_test_swaps_in_one_sentence_at_a_time(metric, peer, direction):
    def rescored(lines):
        return direction * peer.corpus_score(lines, PEER_REFERENCES).score

    gains = [rescored([*A[:at], B[at], *A[at + 1 :]]) - rescored(A) for at in range(len(A))]
    result = compare(A, B, [FIRST, SECOND], [metric])[metric]
    assert result.gains == pytest.approx(gains)
    assert result.sign_test == sign_test(sum(g > 0 for g in gains), sum(g < 0 for g in gains), gains.count(0))


@pytest.mark.parametrize(("better", "worse", "p"), [(9, 1, 22 / 1024), (0, 5, 1 / 16), (3, 3, 1), (0, 0, 1)])
def test_binomial_tails(better, worse, p):
    assert sign_test(better, worse).p_value == pytest.approx(p)


def test_the_bootstrap_agrees_with_the_normal_approximation_for_a_mean():
    right, wrong = "a b", "b a"  # RIBES is 100 or 0, so this is McNemar's test.
    a, b = [wrong] * 230 + [right] * 170, [right] * 230 + [wrong] * 170
    b[:10], a[:10] = a[:10], b[:10]
    result = compare(a, b, [[right] * 400], ["ribes"], resamples=4000)["ribes"]
    assert result.difference == pytest.approx(10)
    assert result.p_value == pytest.approx(math.erfc(2.01 / math.sqrt(2)), abs=0.015)
    assert result.interval == pytest.approx((10 - 9.75, 10 + 9.75), abs=0.8)


def test_a_system_does_not_differ_from_itself():
    for result in compare(A, A, [FIRST, SECOND]).values():
        assert (result.p_value, result.sign_test.p_value, result.interval) == (1, 1, (0, 0))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((A[:4], [FIRST]), "has 4 sentences but the reference has 5"),
        ((A, [FIRST, SECOND[:2]]), "reference 2 has 2"),
        (([""], [[""]]), "references are empty"),
        ((A, [FIRST], ["meteor"]), "unknown metric"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(TreemtError, match=message):
        score(*arguments)


def test_the_commands(treemt, tmp_path):
    for name, lines in {"a": A, "b": B, "first": FIRST, "second": SECOND}.items():
        (tmp_path / name).write_text("\n".join(lines) + "\n")
    expected = [BLEU().corpus_score(lines, PEER_REFERENCES).score for lines in (A, B)]
    scored = treemt("score", "a", "first", "second", "--tokenize", "--format", "json", cwd=tmp_path)
    assert json.loads(scored.stdout)["bleu"]["score"] == pytest.approx(expected[0])
    compared = treemt("compare", "a", "b", "--ref", "first", "--ref", "second", "--tokenize", cwd=tmp_path)
    assert compared.stdout.split("\n")[1].split()[:3] == ["BLEU", *(f"{value:.2f}" for value in expected)]
    short = treemt("score", "-", "first", stdin="one\n", cwd=tmp_path, status=1)
    assert "<stdin> has 1 sentences but first has 5" in short.stderr
