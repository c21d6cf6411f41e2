import pytest

from treemt import InputError, Location
from treemt.grammar import load_grammar, parse_grammar
from treemt.text import read_lines


@pytest.mark.parametrize(
    ("line", "rule"),
    [
        (
            "[X] ||| [X,1] de [X,2] ||| [X,2] of [X,1] ||| p=0.5 ||| 1-1",
            "X -> X[1] de X[2] => X[2] of X[1] @ p=0.5 1-1",
        ),
        ("[S] ||| [A] [B] ||| [2] [1]", "S -> A[1] B[2] => B[2] A[1]"),
        ("[S] ||| [A,2] [,+B,1] ||| [1] [2] ||| ||| 0-1", "S -> A[1] ,+B[2] => ,+B[2] A[1]"),
        ("[X]\t|||\tne |||  ||| -1 2e-3", "X -> ne => @ PhraseModel_0=-1 PhraseModel_1=0.002"),
        ("[X] ||| [note] [1] ||| [note] [", 'X -> "[note]" "[1]" => "[note]" "["'),
        ("[X] ||| -> ||| =>", 'X -> "->" => "=>"'),
    ],
)
def test_lines(line, rule):
    assert [str(found) for found in parse_grammar(f"# a comment\n\n{line}")] == [rule]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("^ein [X] ||| a [X] ||| 1", "begins with its label"),
        ("[X] ||| ä^", "stops before the target"),
        ("[X] ^||| ||| a", "source side is empty"),
        ("[X] ||| ä ^[X,1] ||| a", "no partner on the target"),
        ("[X] ||| ä ||| ^[X,1]", "no partner on the source"),
        ("[X] ||| [X,1] ä ||| ^[Y,1]", "same label"),
        ("[X] ||| [X,1] ^[X,1] ||| [X,1]", "twice on the source"),
        ("[X] ||| [X,1] ä ||| [X,1] ^[X,1]", "twice on the target"),
        ("[X] ||| ä ||| b ||| p=^nan", "finite number"),
        ("[X] ||| ä ||| b ||| 1 ||| ^0-1", "within the two sides"),
    ],
)
def test_faults_are_located(line, message):
    with pytest.raises(InputError, match=message) as caught:
        parse_grammar(f"[X] ||| a ||| b\n{line.replace('^', '')}", "g")
    assert caught.value.location == Location("g", 2, line.index("^") + 1)


@pytest.mark.parametrize(
    "name", ["cdec/named-features.grammar", "joshua/thrax-hi-en.grammar.gz", "joshua/bn-en-samt/grammar.gz"]
)
def test_peers_grammars_read_whole(data, name):
    lines = [[field.split() for field in line.split("|||")] for line in read_lines(data / "formats" / name)]
    grammar = load_grammar(data / "formats" / name)
    assert len(grammar) == len(lines)
    for number in range(0, len(lines), 17):
        rule, (lhs, source, target, features, *_) = grammar[number], lines[number]
        spelt = [s if isinstance(s, str) else f"[{s.label},{s.link}]" for s in rule.source + rule.target]
        assert [f"[{rule.lhs}]", *spelt] == lhs + source + target
        assert list(rule.features.values()) == pytest.approx([float(f.split("=")[-1]) for f in features])
