"""The mistakes of a first day, each with a message that names its fix."""

import json
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
TEXT, TREES = EXAMPLES / "german.txt", EXAMPLES / "german.trees"
PARSER = ["--lang", "de", "--parser", "grammar", "--model", EXAMPLES / "german.pcfg", "--max-length", 5]
ANYTHING = ["translate", "ja-en", "--glue", "--pass-through"]


@pytest.mark.parametrize(
    ("arguments", "status", "advice"),
    [
        (["reorder", TREES, "de-en/collins"], 1, "the rule file first"),
        (["reorder", "de-en/collins", TREES, *PARSER], 0, "leave out --lang"),
        (["rules", "why", "de-en/collins", TREES], 1, "the rules are verb-initial, "),
        (["trees", "search", "ART < den", TREES], 0, "*{word="),
        (["translate", EXAMPLES.parent / "rules/de-en/collins.rules", TEXT], 1, "goes after --rules"),
        (["translate", "ja-en", "hako wo akemasu"], 2, "echo 'hako wo akemasu' |"),
        (["translate", "--model", "ja-en", TEXT], 2, "names a parser's model"),
        ([*ANYTHING, TREES], 0, "add --trees"),
        ([*ANYTHING, TEXT], 0, "add --tokenize --lowercase"),
        (["translate", "model/manifest.json", TEXT], 2, "the model's directory, model"),
        (["explain", "test.jsonl"], 2, "'treemt analyze' reads derivations"),
        (["explain", "ja-en", TEXT, "--reference", TEXT], 2, "a file of them after --ref"),
        (["analyze", TEXT], 1, "translate --format json"),
        (
            ["extract", "--kind", "hiero", "--source", TREES, "--target", TEXT, "--alignments", "-"],
            1,
            "after --source-trees",
        ),
    ],
)
def test_a_slip_is_named(treemt, arguments, status, advice):
    assert advice in treemt(*arguments, status=status).stderr


def test_text_with_brackets_and_a_few_unknown_words_draws_no_warning(treemt):
    assert treemt(*ANYTHING, stdin="(Applause) watashi wa hako wo akemasu\n").stderr == ""


def test_the_name_of_an_output_suggests_its_format_and_json_is_scored(treemt, tmp_path):
    (tmp_path / "in").write_text("watashi wa hako wo akemasu\nhako wo akemasu\n", encoding="utf-8")
    (tmp_path / "ref").write_text("I open the box\nopen the box\n", encoding="utf-8")

    def run(*arguments, status=0):
        return treemt(*arguments, cwd=tmp_path, status=status)

    run(*ANYTHING, "in", "--nbest", 3, "-o", "out.jsonl")
    assert json.loads(run("score", "out.jsonl", "ref", "--format", "json").stdout)["chrf"]["score"] == 100
    assert "no input trees" in run("analyze", "out.jsonl", "--table", "cohesion").stderr
    run("explain", "ja-en", "in", "-o", "out.svg")
    assert (tmp_path / "out.svg").read_text(encoding="utf-8").startswith("<svg")
    assert "Diagnosis: match" in run("explain", *ANYTHING[1:], "in", "-n", 2, "--ref", "ref").stdout
    run(*ANYTHING, "in", "--nbest", 3, "-o", "nbest")
    assert "n-best list" in run("score", "nbest", "ref", status=1).stderr
