import json
import subprocess
import sys

import pytest

from treemt.derivations import read_derivations

JAPANESE = "watashi wa hako wo akemasu"


@pytest.mark.parametrize(
    ("grammar", "source", "target"),
    [
        ("ur-en", "hamd ansary na}b sdr kylye namzd taa", "Hamid Ansari was nominated for Vice President"),
        ("ja-en", JAPANESE, "I open the box"),
        (
            "zh-en",
            "Aozhou shi yu Beihan you bangjiao de shaoshu guojia zhiyi",
            "Australia is one of the few countries that have diplomatic relations with North Korea",
        ),
    ],
)
def test_worked_examples(treemt, grammar, source, target):
    assert treemt("translate", grammar, stdin=source).stdout == target + "\n"


def test_n_lines_in_n_lines_out(treemt, tmp_path):
    lines = f"\n{JAPANESE}\nwatashi wa neko\n{JAPANESE}\n"
    result = treemt("translate", "ja-en", "--threads", 2, stdin=lines)
    assert result.stdout == "\nI open the box\n\nI open the box\n"
    assert "sentence 3: no parse: no rule has 'neko'" in result.stderr
    treemt("translate", "ja-en", "--format", "json", "-o", tmp_path / "out.gz", stdin=lines)
    assert [len(derivation) for derivation in read_derivations(tmp_path / "out.gz")] == [0, 5, 0, 5]


def test_nbest_lists_and_weights(treemt, tmp_path):
    (tmp_path / "grammar").write_text(
        "[X] ||| a ||| b ||| f=1\n[X] ||| a ||| b ||| f=2\n[X] ||| a ||| c ||| f=4"
    )
    (tmp_path / "weights").write_text("f -0.5\nPassThrough -9\n")
    command = [
        "translate",
        tmp_path / "grammar",
        "--weights",
        tmp_path / "weights",
        "--lowercase",
        "--nbest",
        2,
    ]
    assert treemt(*command, stdin="A").stdout == "0 ||| b ||| f= 1 ||| -0.5\n0 ||| b ||| f= 2 ||| -1\n"
    records = map(
        json.loads, treemt(*command, "--distinct", "--format", "json", stdin="A").stdout.splitlines()
    )
    assert [(r["id"], r["translation"], r["score"], r["features"]) for r in records] == [
        (0, "b", -0.5, {"f": 1}),
        (0, "c", -2, {"f": 4}),
    ]


def test_markup_like_tokens_pass_through_unchanged(treemt, tmp_path):
    line = "[note] [X,1] | ||| ((( Brand(r) <s> &amp; # 50\u00a0000 a\u2028b \\\n"
    (tmp_path / "grammar").write_text("X -> a => b")
    assert treemt("translate", tmp_path / "grammar", "--glue", "--pass-through", stdin=line).stdout == line


def test_rules_restructure_trees_first(treemt, pytestconfig):
    examples = pytestconfig.rootpath / "examples"
    result = treemt(
        "translate", examples / "de-en.scfg", examples / "german.trees", "--rules", "de-en/collins"
    )
    assert result.stdout.splitlines() == [
        "I will hand the report to you , so that you can perhaps adopt it .",
        "Today we call on the presidium .",
        "We could not submit it .",
    ]


def test_exit_statuses(treemt):
    assert "the shipped grammars are" in treemt("translate", "xx-yy", status=1).stderr
    assert "--nbest" in treemt("translate", "ja-en", "--nbest", 0, status=2).stderr


def test_a_closed_pipe_ends_quietly(tmp_path):
    (tmp_path / "input").write_text(f"{JAPANESE}\n" * 20_000)
    command = [sys.executable, "-m", "treemt", "translate", "ja-en", tmp_path / "input"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"I open the box\n"
        process.stdout.close()
        assert process.stderr.read() == b""


def test_help_loads_no_heavy_library():
    script = "import sys, treemt.cli; print({'numpy', 'networkx', 'lark', 'nltk'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
