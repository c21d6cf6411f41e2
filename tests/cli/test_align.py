import itertools
import json

import pytest

NOUNS = {"Brot": "bread", "Tee": "tea", "Reis": "rice"}
VERBS = {"gekauft": "bought", "verkauft": "sold", "gesehen": "seen"}
SUBJECTS = {"Er hat": "he has", "Wir haben": "we have", "Er hatte": "he had", "Wir hatten": "we had"}
PAIRS = [
    (f"{s} {n} {v}", f"{SUBJECTS[s]} {VERBS[v]} {NOUNS[n]}")
    for s, n, v in itertools.product(SUBJECTS, NOUNS, VERBS)
]
LINKS = "0-0 1-1 2-3 3-2\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "de").write_text("".join(f"{source}\n" for source, _ in PAIRS))
    (tmp_path / "en").write_text("".join(f"{target}\n" for _, target in PAIRS))
    return tmp_path


def test_train_save_and_align_new_text(treemt, folder):
    result = treemt("align", "de", "en", "--save", "model", "--lexicon", "lexicon", cwd=folder)
    assert (result.stdout, result.stderr) == (LINKS * len(PAIRS), "")
    assert "\nBrot\tbread\t" in (folder / "lexicon").read_text()
    new = "Tee gekauft ||| bought tea\n\nTee |||\nReis ||| rice\n"
    result = treemt("align", "--load", "model", "--combine", "mean", stdin=new, cwd=folder)
    assert result.stdout == "0-1 1-0\n\n\n0-0\n"
    assert "2 of 4 pairs have an empty side" in result.stderr


def test_bad_input_and_bad_usage(treemt, folder):
    (folder / "short").write_text("one\n")
    assert (
        "de has 36 sentences but short has 1" in treemt("align", "de", "short", cwd=folder, status=1).stderr
    )
    assert "no such folder" in treemt("align", "de", "en", "--save", "no/m", cwd=folder, status=1).stderr
    assert "does not go with --load" in treemt("align", "--load", "m", "--model", "hmm", status=2).stderr


def test_links_are_converted_joined_and_scored(treemt, tmp_path):
    a3 = "# Sentence pair (1)\na b\nNULL ({ }) x ({ 1 2 }) y ({ })\n"
    treemt("links", "giza", "-o", "forward", stdin=a3, cwd=tmp_path)
    treemt("links", "giza", "--swap", "-o", "reverse", stdin=a3, cwd=tmp_path)
    joined = treemt("links", "symmetrize", "forward", "reverse", cwd=tmp_path).stdout
    assert joined == "0-0 0-1 1-0\n"
    (tmp_path / "gold").write_text("0-0 0?1\n")
    score = treemt("links", "score", "gold", stdin=joined, cwd=tmp_path).stdout
    assert score == "AER 25.00  precision 66.67  recall 100.00\n"


def test_rules_are_measured_and_learned_from_a_target_text(treemt, folder):
    shape = "(S (PPER-SB {}) (VAFIN-HD {}) (VP-OC (NN-OA {}) (VVPP-HD {})))\n"
    (folder / "trees").write_text("".join(shape.format(*source.split()) for source, _ in PAIRS))
    inputs = "--trees", "trees", "--target", "en"
    measured = treemt("rules", "eval", "de-en/collins", *inputs, "--format", "json", cwd=folder)
    report = json.loads(measured.stdout)
    assert (report["crossings_before"], report["crossings_after"]) == (len(PAIRS), 0)
    learned = treemt("rules", "learn", *inputs, "--more-text", "de", "en", cwd=folder)
    assert "36 fewer crossings" in learned.stdout
    assert "only 72 pairs" in learned.stderr
    assert "either --alignments" in treemt("rules", "learn", "--trees", "trees", cwd=folder, status=2).stderr
