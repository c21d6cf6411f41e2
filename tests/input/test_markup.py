"""Text is never markup: a corpus salted with awkward tokens goes through each kind of model and format."""

import csv
import io
import json
from pathlib import Path
from xml.etree import ElementTree

import pytest
from sample_commands import run_here

from treemt.derivations import read_derivations
from treemt.text import read_lines, write_lines
from treemt.trees import Tree, read_trees, write_trees

CORPUS = Path(__file__).parents[2] / "examples" / "corpus"
SALT = [
    *(
        "[note]",
        "[X,1]",
        "[X]",
        "|",
        "|||",
        "(((",
        ")",
        "Brand(r)",
        "<s>",
        "</s>",
        "<unk>",
        "&amp;",
        "&#124;",
    ),
    *(
        "#",
        "\\",
        "end\\",
        '"',
        "=>",
        "@",
        "x0:NP",
        "-LRB-",
        "=1+1",
        "<b>",
        "50\u00a0000",
        "a\u2028b",
        "a\x85b",
    ),
]
TREES = {"samt": "--target-trees en.trees", "ghkm": "--target-trees en.trees"}
TREES |= {"tree-to-string": "--source-trees de.trees", "hiero": "", "phrase": ""}
PAIRS = 4 * len(SALT)


def source_word(number):
    """Another awkward token than its translation, so that copying it would be wrong."""
    return SALT[(number + 1) % len(SALT)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("salted")
    for side, word in ("de", source_word), ("en", lambda number: SALT[number % len(SALT)]):
        trees = [*read_trees(CORPUS / f"train.{side}.trees")][:PAIRS]
        for number, tree in enumerate(trees):
            tree.children.insert(0, Tree("SYM", word=word(number)))
        write_trees(trees, folder / f"{side}.trees")
        write_lines((" ".join(tree.words()) for tree in trees), folder / side)
    for name in ("de", "en", "de.trees"):
        write_lines([*read_lines(folder / name)][: len(SALT)], folder / f"test.{name}")
    return folder


@pytest.fixture(scope="module", params=TREES)
def kind(request, folder):
    kind = request.param
    run_here(f"train --kind {kind} --source de --target en {TREES[kind]} -o {kind}", folder)
    return kind


def translate(model, kind, folder, options=""):
    source = "test.de.trees" if kind == "tree-to-string" else "test.de"
    return run_here(f"translate {model} {source} {options}", folder).removesuffix("\n").split("\n")


def test_each_token_is_learned_and_comes_back(kind, folder):
    lines = translate(kind, kind, folder)
    assert [line.split(" ")[0] for line in lines] == SALT
    listed = translate(kind, kind, folder, "--nbest 1")
    assert [line.split(" ||| ", 1)[1].rsplit(" ||| ", 2)[0] for line in listed] == lines


def test_an_exported_grammar_holds_the_same_tokens(kind, folder):
    run_here(f"grammar convert {kind} -o {kind}/exported.scfg", folder)
    assert [line.split(" ")[0] for line in translate(f"{kind}/exported.scfg", kind, folder)] == SALT


def test_derivations_tables_and_pictures_hold_them(kind, folder):
    run_here(f"translate {kind} test.de.trees --trees --format json -o {kind}.jsonl", folder)
    assert [each.graph["target"][0] for each in read_derivations(folder / f"{kind}.jsonl")] == SALT

    analyze = f"analyze {kind}.jsonl --table rules --format"
    rules = [row["rule"] for row in json.loads(run_here(f"{analyze} json", folder))["rules"]]
    rows = csv.DictReader(io.StringIO(run_here(f"{analyze} csv", folder)))
    assert [row["rule"].removeprefix("'") for row in rows] == rules  # It keeps `@S` from being a formula.

    for word in ("<s>", "&amp;", "end\\"):
        draw = f"explain {kind} test.de.trees --trees --sentence {SALT.index(word) + 1} --draw trees"
        assert word in ElementTree.fromstring(run_here(f"{draw} --format svg", folder)).itertext()
