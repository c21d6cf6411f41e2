import math
from dataclasses import replace

import pytest

from treemt import InputError
from treemt.grammar import load_grammar, parse_grammar, write_grammar
from treemt.grammar.loading import file_format

FLAT = 'VP -> a NP[1] "[b]" PP[2] => PP[2] c|d NP[1] it\'s @ 7x f=-0.5 g=2 0-1 2-3\n'
DEEP = 'input trees\nVP -> (V a) NP[1] (P "(" PP[2]) => PP[2] c NP[1] @ 7x f=-0.5 g=2 0-1\n'


@pytest.mark.parametrize(
    ("text", "format", "line"),
    [
        (
            FLAT,
            "cdec",
            r"[VP] ||| a [NP,1] \[b] [PP,2] ||| [PP,2] c|d [NP,1] it's ||| f=-0.5 g=2 ||| 0-1 2-3",
        ),
        (
            FLAT,
            "moses",
            "a [X][NP] &#91;b&#93; [X][PP] [X] ||| [X][PP] c&#124;d [X][NP] it's [VP]"
            " ||| 0.6065307 7.389056 ||| 0-1 1-2 2-3 3-0 ||| 0 0 7",
        ),
        (
            FLAT,
            "travatar",
            '"a" x0:NP "[b]" x1:PP @ VP ||| x1:PP "c|d" x0:NP "it\'s" @ VP ||| f=-0.5 g=2 ||| 7 ||| 0-0 1-1',
        ),
        (DEEP, "cdec-trees", "(VP (V a) [NP] (P -LRB- [PP])) ||| [2] c [1] ||| f=-0.5 g=2 ||| 0-1"),
        (
            DEEP,
            "travatar",
            'VP ( V ( "a" ) x0:NP P ( "(" x1:PP ) ) ||| x1 "c" x0 ||| f=-0.5 g=2 ||| 7 ||| 0-0',
        ),
    ],
)
def test_a_rule_in_each_format(tmp_path, text, format, line):
    grammar = parse_grammar(text)
    write_grammar(grammar, tmp_path / "out", format)
    assert (tmp_path / "out").read_text() == line + "\n"
    back = load_grammar(tmp_path / "out")
    assert replace(back[0], features={}) == replace(grammar[0], features={})
    assert list(back[0].features.values()) == pytest.approx([-0.5, 2])
    assert (file_format(tmp_path / "out"), back.usage.takes_trees) == (format, text is DEEP)


@pytest.mark.parametrize(
    ("name", "format"),
    [
        ("cdec/named-features.grammar", "cdec"),
        ("cdec/t2s/grammar.t2s", "cdec-trees"),
        ("joshua/thrax-hi-en.grammar.gz", "joshua"),
        ("joshua/tree-output/glue-grammar", "joshua"),
        ("moses/hiero.rule-table.half", "moses"),
        ("moses/chart.target-syntax/phrase-table.0-0.2", "moses"),
        ("travatar/documented-rules.txt", "travatar"),
    ],
)
def test_real_files_survive_our_language_and_their_own(data, tmp_path, name, format):
    original = load_grammar(data / "formats" / name)
    assert file_format(data / "formats" / name) == format
    write_grammar(original, tmp_path / "ours")
    write_grammar(load_grammar(tmp_path / "ours"), tmp_path / "theirs", format)
    for rule, back in zip(original, load_grammar(tmp_path / "theirs"), strict=True):
        assert (back.sides(), sorted(back.word_links)) == (rule.sides(), sorted(rule.word_links))
        assert back.features == pytest.approx(rule.features, abs=1e-5)


def test_the_meaning_of_moses_and_travatar_lines():
    rule = parse_grammar("[X][A] de [X][B] [X] ||| [X][B] of [X][A] [C] ||| 0.5 0 ||| 0-2 1-1 2-0 ||| 9 8 3")[
        0
    ]
    assert (rule.sides(), rule.word_links, rule.count) == ("C -> A[1] de B[2] => B[2] of A[1]", ((1, 1),), 3)
    assert list(rule.features.values()) == pytest.approx([math.log(0.5), -100])
    rule = parse_grammar('vp ( v ( "saw" ) x0:np ) ||| x0:np "mita" @ vp ||| p=1 ||| 2 10 47 ||| 0-0')[0]
    assert (str(rule), rule.count) == ("vp -> (v saw) np[1] => np[1] mita @ p=1 0-1", 2)


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ("a [X] ||| b [X] ||| 1", "a ||| b ||| 1", "ends with its label"),
        ("a [X] ||| b [X] ||| 1", "[X][X] a [X] ||| [X][X] [X] ||| 1", "must pair each nonterminal"),
        ("a [X] ||| b [X] ||| 1", "a [X] ||| b [X] ||| -1", "not a logarithm"),
        ("(A a) ||| b ||| f=1", "(A (B a) ||| b", "balanced brackets"),
        ("(A a) ||| b ||| f=1", "(A [B]) ||| [2]", "no partner"),
        ("(A a) ||| b ||| f=1", "(A a) ||| b ||| f=x", "finite number"),
        ('a ( "a" ) ||| "b" ||| f=1', 'a ( a ) ||| "b"', 'expected a "word"'),
        ('a ( "a" ) ||| "b" ||| f=1', 'a ( "a" ) ||| "b" ||| ||| ||| 0-1', "beyond the words"),
        ('a ( "a" ) ||| "b" ||| f=1', 'a ( "a" )', "stops before the target"),
    ],
)
def test_a_bad_line_is_located(first, second, message):
    with pytest.raises(InputError, match=f"g:2: .*{message}"):
        parse_grammar(f"{first}\n{second}", "g")


def test_lost_brackets_are_reported(tmp_path, caplog):
    write_grammar(load_grammar("en-fr"), tmp_path / "out", "travatar")
    assert "target phrases inside rules are left out" in caplog.text
