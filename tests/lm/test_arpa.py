import gzip
from random import Random

import pytest
from random_models import TARGET_WORDS, PlainLm

from treemt import InputError
from treemt.lm.arpa import read_arpa
from treemt.text import read_sentences

TINY = """\
\\data\\
ngram 1=4
ngram 2=1

\\1-grams:
-2\t<unk>
-99\t<s>\t-0.5
-1\t</s>
-0.75\ta\t-0.25

\\2-grams:
-0.125\t<s> a

\\end\\
"""


def read(tmp_path, text):
    (tmp_path / "lm").write_text(text)
    return read_arpa(tmp_path / "lm")


@pytest.mark.parametrize("order", range(1, 7))
def test_scores_follow_the_definition_of_back_off(tmp_path, order):
    random = Random(order)
    plain = PlainLm(random, order)
    model = read_arpa(plain.write(tmp_path / "lm"))
    for _ in range(500):
        words = random.choices(TARGET_WORDS, k=random.randint(0, 9))
        assert model.score(words) == pytest.approx(plain.score(words))


def test_scores_equal_kenlm_on_real_text(data):
    kenlm = pytest.importorskip("kenlm")
    path = data / "parity" / "lm.arpa.gz"
    ours, theirs = read_arpa(path), kenlm.Model(str(path))
    for words in read_sentences(data / "bitext" / "multi30k" / "dev.en.gz"):
        for ends in (True, False):
            expected = [score for score, _, _ in theirs.full_scores(" ".join(words), bos=ends, eos=ends)]
            assert ours.word_scores(words, start=ends, end=ends) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    "name",
    [
        "cdec-dummy.3gram.lm",
        "kenlm-test.arpa",
        "kenlm-test_nounk.arpa",
        "kenlm-toy0.arpa",
    ],
)
def test_scores_equal_kenlm_on_other_toolkits_files(data, name):
    kenlm = pytest.importorskip("kenlm")
    path = data / "formats" / "arpa" / name
    ours, theirs = read_arpa(path), kenlm.Model(str(path))
    random = Random(0)
    ngrams = [[word for word in line[1:] if word in ours] for line in read_sentences(path)]
    for _ in range(500):
        words = [word for ngram in random.choices([*ngrams, ["unseen"]], k=3) for word in ngram]
        assert ours.score(words) == pytest.approx(theirs.score(" ".join(words)), abs=1e-3)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("ngram 1=4", "ngram  1=        4"),
        ("\\data\\", "made by a toolkit\n\n\\data\\"),
        ("\n\n", "\n"),
        ("\t", " "),
        ("\n", " \r\n"),
        ("<unk>", "<UNK>"),
        ("-99", "-inf"),
        ("ngram 2=1\n", "ngram 2=1\nngram 3=0\n"),
    ],
)
def test_harmless_variations(tmp_path, old, new):
    assert read(tmp_path, TINY.replace(old, new)).word_scores(["a", "b"]) == [-0.125, -2.25, -1]


def test_an_empty_top_order_and_no_unknown_word(tmp_path):
    text = TINY.replace("ngram 1=4", "ngram 1=3").replace("-2\t<unk>\n", "")
    text = text.replace("ngram 2=1", "ngram 2=0").replace("-0.125\t<s> a\n", "")
    assert read(tmp_path, text).word_scores(["a", "b"]) == [-0.5 - 0.75, -0.25 - 100, -1]


def test_a_missing_sentence_end_is_an_unknown_word(tmp_path):
    text = TINY.replace("ngram 1=4", "ngram 1=3").replace("-1\t</s>\n", "")
    assert read(tmp_path, text).word_scores(["a"]) == [-0.125, -2.25]


def test_markers_in_text_are_unknown_words(tmp_path):
    model = read(tmp_path, TINY)
    assert model.score(["<s>", "a", "</s>"]) == model.score(["b", "a", "b"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\\end\\\n", "", "probably cut short"),
        ("\\data\\", "", "not an ARPA file"),
        ("ngram 2=1", "ngram 2=7", "promises 7 2-grams, but 1 follow"),
        ("<s> a", "<s> b", r"lm:12:12: the word 'b' is not among"),
        ("<s> a", "a", "lm:12:9: expected 2 words"),
        ("-0.75", "-0,75", "lm:9:1: expected a log10 value"),
        ("\\2-grams:", "\\3-grams:", r"expected \\2-grams:"),
    ],
)
def test_faults_are_located(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, TINY.replace(old, new))


def test_any_truncation_is_refused(tmp_path):
    for length in range(len(TINY) - 1):
        (tmp_path / "lm.gz").write_bytes(gzip.compress(TINY[:length].encode()))
        with pytest.raises(InputError):
            read_arpa(tmp_path / "lm.gz")
