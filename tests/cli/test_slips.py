"""The mistakes of a first day, each with a message that names its fix."""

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
