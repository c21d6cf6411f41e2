"""What the pipeline guarantees, shown with a parser that misbehaves on request."""

import dataclasses
import json
import subprocess
import sys

import pytest

from treemt import InputError, TreemtError
from treemt.parsers import ParserSettings, Pipeline

SETTINGS = ParserSettings("en", tokenized=True)


class Unreliable:
    identity = "unreliable"
    max_length = 4

    def __init__(self):
        self.seen, self.loads = [], 0

    def load(self):
        self.loads += 1

    def tokenize(self, lines):
        return [line.replace(".", " .").replace("&", "and").split() for line in lines]

    def parse(self, sentences):
        self.seen += map(" ".join, sentences)
        if any("crash" in words for words in sentences):
            raise RuntimeError("out of cheese")
        trees = [f"(S {' '.join(f'(X {word})' for word in words)})" for words in sentences]
        return [
            tree.replace("(X split)", ") (S (X split)").replace("respell", "x")
            for tree in trees
            if "drop" not in tree
        ]


def test_one_bad_sentence_spoils_only_itself(caplog):
    lines = ["a b", "a crash", "", "a drop", "a split", "c", "a respell", "a b c d e", "a b"]
    trees = list(Pipeline(SETTINGS, parser=Unreliable()).parse_all(lines))
    assert [tree.words() for tree in trees] == [line.split() for line in lines]
    assert [tree.label for tree in trees] == ["S", "ROOT", "", "ROOT", "ROOT", "S", "ROOT", "ROOT", "S"]
    assert trees[0] == trees[-1] and trees[0] is not trees[-1]
    assert (
        "5 of 9 sentences could not be parsed and got a flat tree; the first is line 2: out of" in caplog.text
    )


def test_a_tokeniser_may_only_cut():
    trees = Pipeline(ParserSettings("en"), parser=Unreliable()).parse_all(["a b.", "a & b."])
    assert [tree.words() for tree in trees] == [["a", "b", "."], ["a", "&", "b."]]


def test_the_cache_keeps_parses_but_not_failures():
    first, second, third = Unreliable(), Unreliable(), Unreliable()
    before = list(Pipeline(SETTINGS, parser=first).parse_all(["a", "b", "crash"]))
    assert list(Pipeline(SETTINGS, parser=second).parse_all(["a", "b", "crash"])) == before
    assert second.seen == ["crash"]
    assert Pipeline(SETTINGS, parser=third).parse("a") == before[0]
    assert third.loads == 0
    Pipeline(SETTINGS, parser=third, cache=False).parse("a")
    assert third.seen == ["a"]


def test_an_edited_model_is_not_answered_from_the_cache(tmp_path):
    for label in "AB":
        (tmp_path / "cfg").write_text(f"{label} -> 'a'")
        assert (
            Pipeline(ParserSettings("en", "grammar", str(tmp_path / "cfg"), True)).parse("a").label == label
        )


def test_a_killed_run_keeps_its_batches(tmp_path):
    script = f"""
import os, runpy, signal
from treemt.parsers import Pipeline
names = runpy.run_path({__file__!r})
for tree in Pipeline(names["SETTINGS"], parser=names["Unreliable"]()).parse_all(list("abcdef"), batch_size=2):
    if tree.words() == ["c"]:
        os.kill(os.getpid(), signal.SIGKILL)
"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == -9
    list(Pipeline(SETTINGS, parser=(parser := Unreliable())).parse_all(list("abcdef")))
    assert parser.seen == ["e", "f"]


@pytest.mark.parametrize("folder", ["cache", "cache/parses-1.sqlite/below"])
def test_a_broken_cache_is_done_without(cache_folder, folder, caplog):
    cache_folder.mkdir()
    (cache_folder / "parses-1.sqlite").write_text("damaged " * 100)
    assert Pipeline(SETTINGS, parser=Unreliable(), cache=cache_folder.parent / folder).parse("a").label == "S"
    assert caplog.text.count("going on without this cache") == 1


def test_a_file_without_line_breaks_is_refused():
    with pytest.raises(InputError, match=r":2: the sentence has 100,000 tokens"):
        list(Pipeline(SETTINGS, parser=Unreliable()).parse_all(["a", "a " * 100_000]))


def test_settings_survive_json_and_are_checked():
    assert ParserSettings(**json.loads(json.dumps(dataclasses.asdict(SETTINGS)))) == SETTINGS
    with pytest.raises(TreemtError, match="unknown parser 'berkeley'"):
        ParserSettings("de", "berkeley")
    with pytest.raises(TreemtError, match="no constituency parser"):
        ParserSettings("de", "spacy", constituency=True)
