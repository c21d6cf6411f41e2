import gzip
import json
import re
from pathlib import Path

import pytest

TREES = "(S (PPER-SB Es) (VVFIN-HD hört) (X |||-LRB-\\) (PTKVZ-SVP auf))\n\n(())\n"


@pytest.mark.parametrize(
    ("format", "expected"),
    [
        ("text", "Es auf hört |||(\\\n\n\n"),
        ("permutation", "0 3 1 2\n\n\n"),
        ("trees", "(S (PPER-SB Es) (PTKVZ-SVP auf) (VVFIN-HD hört) (X |||-LRB-\\))\n\n( ())\n"),
    ],
)
def test_formats(treemt, format, expected):
    result = treemt("reorder", "de-en/collins", "--format", format, stdin=TREES)
    assert result.stdout == expected
    assert "2 of 3 sentences" in result.stderr


def test_json_points_at_the_line_of_the_action(treemt):
    lines = treemt("reorder", "de-en/collins", "--format", "json", stdin=TREES).stdout.splitlines()
    first, blank, _ = map(json.loads, lines)
    assert [first["source"][position] for position in first["permutation"]] == first["words"]
    assert blank["words"] == []
    (step,) = first["steps"]
    assert (step["rule"], step["moved"]) == ("particle", [3])
    assert (
        Path(step["file"]).read_text(encoding="utf-8").split("\n")[step["line"] - 1].split()
        == step["action"].split()
    )


def test_a_bad_tree_leaves_no_output_file(treemt, tmp_path):
    result = treemt("reorder", "de-en/collins", "-o", tmp_path / "out", stdin=TREES + "(S (A a)))", status=1)
    assert "<stdin>:4:10" in result.stderr
    assert not list(tmp_path.iterdir())


def test_unknown_rules_list_the_shipped_ones(treemt):
    assert "de-en/collins" in treemt("reorder", "de-en/colins", status=1).stderr


def check_corpus(treemt, tmp_path, path, sentences):
    (tmp_path / "empty.rules").touch()
    assert treemt("reorder", tmp_path / "empty.rules", path).stdout.split("\n")[:-1] == sentences
    reordered = treemt("reorder", "de-en/collins", path).stdout.split("\n")[:-1]
    assert [sorted(line.split(" ")) for line in reordered] == [sorted(line.split(" ")) for line in sentences]
    assert sum(new != old for new, old in zip(reordered, sentences, strict=True)) > len(sentences) / 2


def test_news_parses(treemt, tmp_path, data):
    text = gzip.decompress((data / "bitext/news-de-en/dev.de.gz").read_bytes()).decode()
    check_corpus(treemt, tmp_path, data / "bitext/news-de-en/dev.de.conllu.gz", text.split("\n")[:-1])


def test_the_potsdam_treebank(treemt, tmp_path, data):
    """The words are checked against the same corpus in another format."""
    export = gzip.decompress((data / "treebanks/tiger-style/pcc.export.gz").read_bytes()).decode()
    blocks = re.findall(r"^#BOS.*?\n(.*?)^#EOS", export, re.DOTALL | re.MULTILINE)
    sentences = [" ".join(re.findall(r"^(?!#\d)\S+", block, re.MULTILINE)) for block in blocks]
    check_corpus(treemt, tmp_path, data / "treebanks/tiger-style/pcc.brackets.gz", sentences)
