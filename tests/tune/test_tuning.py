from itertools import pairwise

import numpy
import pytest
import sacrebleu
from hypothesis import given
from hypothesis import strategies as st

from treemt.grammar import parse_grammar
from treemt.translate import load_model
from treemt.tune import TuneSettings
from treemt.tune._bleu import References
from treemt.tune._search import PoolSearch
from treemt.tune.optimisers import mert, mira
from treemt.tune.pool import Candidates, Pool
from treemt.tune.tuning import Example, tune
from treemt.workers import Workers

WORDS = st.lists(st.integers(0, 2), min_size=1, max_size=9)


def statistics(hypotheses, references):
    starts = numpy.cumsum([0, *map(len, hypotheses)], dtype="i4")
    return References(references).statistics(starts, numpy.array(sum(hypotheses, []), "i4"))  # noqa: RUF017


@given(st.lists(WORDS, min_size=1, max_size=3), st.lists(WORDS, min_size=1, max_size=4))
def test_statistics_equal_sacrebleus(hypotheses, references):
    texts = [" ".join(map(str, words)) for words in references]
    for words, row in zip(hypotheses, statistics(hypotheses, references), strict=True):
        theirs = sacrebleu.sentence_bleu(" ".join(map(str, words)), texts, tokenize="none")
        assert row.tolist() == [*theirs.counts, *theirs.totals, theirs.ref_len]


def random_pool(seed, sentences):
    """The first feature is the number of wrong words, plus noise; the others are noise alone."""
    random, lists = numpy.random.default_rng(seed), []
    for _ in range(sentences):
        wrong = random.random((12, 10)) < random.random((12, 1)) * 0.6
        features = random.integers(-2, 3, (12, 4)).astype("f4")
        features[:, 0] = features[:, 0] / 8 + wrong.sum(axis=1)
        lists.append(
            Candidates(features, statistics(numpy.where(wrong, 99, range(10)).tolist(), [range(10)]))
        )
    return Pool.of(lists)


@pytest.mark.parametrize("seed", range(10))
def test_no_step_beats_the_line_search(seed):
    pool, random = random_pool(seed, 4), numpy.random.default_rng(seed)
    search, weights, direction = PoolSearch(pool), random.normal(size=4), numpy.eye(4)[seed % 4]
    lines = {(float(row @ weights), float(row @ direction)) for row in pool.features}
    meetings = sorted({round((b - a) / (m - n), 9) for a, m in lines for b, n in lines if m != n})
    steps = [(low + high) / 2 for low, high in pairwise([meetings[0] - 1, *meetings, meetings[-1] + 1])]
    step, score = search.line_search(weights, direction)
    assert score == pytest.approx(max(search.bleu(weights + other * direction) for other in steps))
    assert score == pytest.approx(search.bleu(weights + step * direction))


@pytest.mark.parametrize("optimise", [mira, mert])
def test_optimisers_find_the_telling_feature(optimise):
    weights = optimise(random_pool(0, 200), numpy.array([0.1, 0.1, -0.1, 0.1]), numpy.random.default_rng(0))
    unseen = PoolSearch(random_pool(1, 200))
    assert unseen.bleu(weights) > 0.97 * unseen.bleu(numpy.array([-1.0, 0, 0, 0]))


def test_merging_adds_only_what_is_new():
    one, other = random_pool(0, 3), random_pool(1, 3)
    assert one.merged(one).features.tolist() == one.features.tolist()
    assert one.merged(other).merged(one).starts.tolist() == [0, 24, 48, 72]


@pytest.fixture
def task():
    rules = [f"[X] ||| {w} ||| {w.upper()} ||| good=1\n[X] ||| {w} ||| {w}{w} ||| bad=1" for w in "abcdef"]
    weights = {"good": 0.0, "bad": 0.05, "PassThrough": -9}
    sources = ["abcde", "bcdefa", "fedcz", ""]
    dev = [Example(list(source), [[], [w if w == "z" else w.upper() for w in source]]) for source in sources]
    return load_model(parse_grammar("\n".join(rules)), weights=weights), dev


@pytest.mark.parametrize("method", ["mira", "mert"])
def test_tuning_mends_bad_weights(task, method):
    result = tune(*task, TuneSettings(method))
    assert (result.trials[0].bleu < 10, result.best.bleu) == (True, pytest.approx(100))


def test_an_interrupted_or_threaded_run_equals_a_plain_one(task, tmp_path):
    def interrupt(step, done):
        if "pass 3" in step:
            raise KeyboardInterrupt

    settings, passes = TuneSettings(nbest=3), set()
    with pytest.raises(KeyboardInterrupt):
        tune(*task, settings, checkpoint=tmp_path / "state", progress=interrupt)
    resumed = tune(
        *task,
        settings,
        checkpoint=tmp_path / "state",
        workers=Workers(3),
        progress=lambda s, _: passes.add(s),
    )
    assert resumed == tune(*task, settings)
    assert min(passes).startswith("tuning, pass 3")
