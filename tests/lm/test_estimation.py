import json
import math
import random
from collections import Counter
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from treemt.errors import InputError, TreemtError
from treemt.lm import load_lm, save_lm, score_text, train_lm, write_arpa
from treemt.lm.arpa import read_arpa
from treemt.lm.estimation import estimate_listing
from treemt.text import read_lines, read_sentences
from treemt.text.corpus import Corpus
from treemt.workers import Workers

SENTENCES = st.lists(st.lists(st.sampled_from("aaabbcde"), max_size=7), min_size=1, max_size=25).filter(any)
THRESHOLDS = st.lists(st.integers(0, 2), min_size=1, max_size=5).map(sorted)


def textbook(sentences, thresholds):
    """The recursion of Chen and Goodman, over tuples of words."""
    order = len(thresholds)
    seen = Counter(
        words[start : start + length]
        for words in (("<s>", *sentence, "</s>") for sentence in sentences)
        for length in range(1, order + 1)
        for start in range(len(words) - length + 1)
    )
    del seen["<s>",]
    before = Counter(ngram[1:] for ngram in seen)
    counts = {g: seen[g] if len(g) == order or g[0] == "<s>" else before[g] for g in seen}
    kept = {g for g in seen if seen[g] > thresholds[len(g) - 1] or g == ("</s>",)}
    vocabulary = {g[0] for g in kept if len(g) == 1} | {"<unk>"}

    @cache
    def discounts(length):
        n = Counter(count for g, count in counts.items() if len(g) == length)
        if n[1] and n[2] and n[3]:
            found = [k - (k + 1) * (n[1] / (n[1] + 2 * n[2])) * n[k + 1] / n[k] for k in (1, 2, 3)]
            if min(found) > 0:
                return found
        return [0.5, 1, 1.5]

    def probability(context, word):
        lower = probability(context[1:], word) if context else 1 / len(vocabulary)
        after = {g: count for g, count in counts.items() if g[:-1] == context}
        total = sum(after.values())
        shares = {
            g[-1]: (c - discounts(len(g))[min(c, 3) - 1]) / total for g, c in after.items() if g in kept
        }
        return shares.get(word, 0) + (1 - sum(shares.values())) * lower

    def scores(sentence):
        words = ("<s>", *(word if word in vocabulary else "<unk>" for word in sentence), "</s>")
        return [
            math.log10(probability(words[max(0, at - order + 1) : at], words[at]))
            for at in range(1, len(words))
        ]

    return scores


def entries(path):
    rows = (line.split("\t") for line in read_lines(path) if "\t" in line)
    return {row[1]: (float(row[0]), float(row[2]) if row[2:] else 0) for row in rows}


@settings(max_examples=60)
@given(SENTENCES, THRESHOLDS, st.lists(st.sampled_from("abcdz"), max_size=8))
def test_every_form_of_a_model_follows_the_textbook(tmp_path_factory, sentences, thresholds, other):
    folder = tmp_path_factory.getbasetemp()
    model = train_lm(Corpus.of(sentences), len(thresholds), prune=thresholds)
    write_arpa(model, folder / "lm.arpa")
    save_lm(model, folder / "lm")
    expected = textbook(sentences, thresholds)
    # The keys carry the flags by which decoders shorten their states.
    reread = read_arpa(folder / "lm.arpa")
    assert {*model.unigrams["key"], *model.slots["key"]} == {*reread.unigrams["key"], *reread.slots["key"]}
    for form in (model, load_lm(folder / "lm.arpa"), load_lm(folder / "lm")):
        for words in (other, sentences[0]):
            assert form.word_scores(words) == pytest.approx(expected(words), abs=1e-5)


def test_markers_in_text_are_unknown_words(tmp_path, caplog):
    sentences = [["a", "<s>", "b"], ["</s>", "a", "<unk>"], ["<UNK>", "b\r", "\\end\\"], ["a", "b"]]
    model = train_lm(Corpus.of(sentences), 3)
    assert "(5 found)" in caplog.text
    assert set(model.vocabulary) == {"a", "b", "\\end\\"}
    write_arpa(model, tmp_path / "lm.arpa")
    for words in sentences:
        assert read_arpa(tmp_path / "lm.arpa").score(words) == pytest.approx(model.score(words), abs=1e-5)
        following = [model.word_scores([*words, word])[-2] for word in (*model.vocabulary, "new")]
        assert sum(10**score for score in (*following, model.word_scores(words)[-1])) == pytest.approx(1)


def test_several_corpora_are_one_text():
    first, second = [["a", "b"], []], [["c", "b", "a"]]
    apart, together = (
        train_lm([Corpus.of(first), Corpus.of(second)], 3),
        train_lm(Corpus.of(first + second), 3),
    )
    assert apart.word_scores(["c", "b", "b"]) == together.word_scores(["c", "b", "b"])


@pytest.mark.parametrize(
    ("sentences", "order", "prune", "message"),
    [
        ([[]], 2, [], "no words"),
        ([["a"]], 17, [], "from 1 to 16"),
        ([["a"]], 2, [1, 0], "never fall"),
        ([["a"]], 2, [-1], "never fall"),
        ([["a"]], 2, [0, 0, 1], "too many"),
    ],
)
def test_refusals(sentences, order, prune, message):
    with pytest.raises(TreemtError, match=message):
        train_lm(Corpus.of(sentences), order, prune=prune)


def test_a_damaged_mapped_model_is_refused(tmp_path):
    save_lm(train_lm(Corpus.of([["a", "b"]]), 2), tmp_path / "lm")
    (tmp_path / "lm").write_bytes((tmp_path / "lm").read_bytes()[:-40])
    with pytest.raises(InputError, match="cut short or damaged"):
        load_lm(tmp_path / "lm")


def test_multi30k_equals_lmplz(data, tmp_path, caplog):
    model = train_lm(Corpus.of(read_sentences(data / "bitext/multi30k/train.en.gz")), 4)
    assert not caplog.text
    write_arpa(model, tmp_path / "lm.arpa")
    ours, theirs = entries(tmp_path / "lm.arpa"), entries(data / "parity/lm.arpa.gz")
    assert ours.keys() == theirs.keys()
    assert max(abs(a - b) for key in ours for a, b in zip(ours[key], theirs[key], strict=True)) < 2e-6
    result = score_text(model, read_sentences(data / "bitext/multi30k/test.en.gz"))
    assert (result.unknown, result.tokens) == (144, 13_968)
    assert (result.perplexity, result.known_perplexity) == pytest.approx((35.76, 32.41), abs=0.005)


@pytest.mark.parametrize("prune", [[0], [0, 1, 2], [1]])
def test_kenlm_reads_our_arpa(data, tmp_path, prune):
    kenlm = pytest.importorskip("kenlm")
    sentences = list(read_sentences(data / "bitext/multi30k/dev.en.gz"))
    model = train_lm(Corpus.of(sentences[:900]), 5, prune=prune)
    write_arpa(model, tmp_path / "lm.arpa")
    peer = kenlm.Model(str(tmp_path / "lm.arpa"))
    for words in sentences[850:]:
        assert model.score(words) == pytest.approx(peer.score(" ".join(words)), abs=1e-3)


def test_the_commands(treemt, tmp_path):
    text = "a b c\na b\n\nb c\n"
    trained = treemt("lm", "train", "--order", 2, "-o", "lm.arpa.gz", stdin=text, cwd=tmp_path)
    assert "too small" in trained.stderr
    treemt("lm", "compile", "lm.arpa.gz", "-o", "lm", cwd=tmp_path)
    scores = textbook([line.split() for line in text.splitlines()], [0, 0])
    expected = [sum(scores(["a", "z"])), sum(scores([]))]
    each = treemt("lm", "score", "lm", "--sentences", stdin="a z\n\n", cwd=tmp_path).stdout
    assert list(map(float, each.split())) == pytest.approx(expected, abs=1e-4)
    total = treemt("lm", "score", "lm.arpa.gz", "--format", "json", stdin="a z\n\n", cwd=tmp_path).stdout
    assert json.loads(total)["perplexity"] == pytest.approx(10 ** (-sum(expected) / 4), rel=1e-5)
    assert "never fall" in treemt("lm", "train", "--prune", "1,0", status=2).stderr


@pytest.mark.parametrize("prune", [[0], [1, 1, 2]])
def test_the_budget_changes_nothing(tmp_path, caplog, monkeypatch, prune):
    monkeypatch.setattr("treemt.lm.listing._WINDOW_SLOTS", 256)
    rng = random.Random(1)
    sentences = [[f"w{int(rng.paretovariate(0.6))}" for _ in range(rng.randrange(12))] for _ in range(900)]
    whole = train_lm(Corpus.of(sentences), 4, prune=prune)
    assert "budget" not in caplog.text
    tight = Workers(memory=1, scratch=tmp_path / "scratch")
    listing = estimate_listing(Corpus.of(sentences), 4, prune=prune, workers=tight)
    assert "more than the budget" in caplog.text
    assert list(tight.scratch.iterdir())
    for write in (save_lm, write_arpa):
        write(whole, tmp_path / "whole")
        write(listing, tmp_path / "spilled")
        assert (tmp_path / "whole").read_bytes() == (tmp_path / "spilled").read_bytes()
    reread = read_arpa(tmp_path / "spilled")
    for words in sentences:
        assert whole.word_scores(words) == pytest.approx(reread.word_scores(words), abs=1e-5)
    del listing
    assert not list(tight.scratch.iterdir())
