import pytest

from treemt import InputError
from treemt.rewrite import load_rules, parse_rules

RULE = "rule r\n  match S < A=a < B=b\n"
MOVE = RULE + "  move a first\n"


# `^` marks where the caret must point.
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rule r\n  match S < (A < B^\n  move a first", r"'\(' is never closed"),
        ("rule r\n  match S < A=a^)\n  move a first", "closes nothing"),
        ("rule r\n  match S [ < A=a | < B=a^\n  move a first", r"'\[' is never closed"),
        ("rule r\n  match S < ^$,\n  move a first", "quote a tag"),
        ("rule r\n  match S ^A=a\n  move a first", "relation such as"),
        ("rule r\n  match S ^<> A=a\n  move a first", "unknown relation"),
        ("rule r\n  match S < A=a < B=^a\n  move a first", "two nodes are named"),
        ("rule r\n  match S !< A=a\n  move ^a first", "names no node 'a'"),
        ("rule r\n  match S [ < A=a | < B ]\n  move ^a first", "names no node 'a'"),
        ("rule r\n  match S=a < =^b\n  move a first", "names no node 'b'"),
        ("rule r\n  ^match S=a" + " < (A" * 500 + ")" * 500 + "\n  move a first", "limit of 200"),
        (RULE + "  move a before ^c", "it names a, b"),
        (RULE + "  move a ^behind b", "move A before B"),
        (RULE + "  move a after ^a", "after itself"),
        (RULE + "  ^flip a b", "a line begins with"),
        (MOVE + "^rul s", "a line begins with"),
        ("rule r\n  ^match S", "an action"),
        ("rule r\n  ^move a first", "needs a 'match' line"),
        ("rule ^r", "no 'match' line"),
        ("^match S", "inside a rule"),
        ("rule r ^Moves it", "a rule begins like this"),
        (MOVE + "rule ^r", "line 1 already has"),
        ("rule r\n  match ^V=a\n  move a first\nset V = A B", "defined before"),
        ("set V = A\nset ^V = B", "already a set"),
        ("set V = A^, B", "a set is written"),
        (MOVE + "  example ^(S (A a) => a", "never closed"),
        (MOVE + "  example (S\n    (A a))^) => a", "closes nothing"),
        (MOVE + "  example ^(A a) (B b) => a b", "one tree"),
        (MOVE + "  example (S (A a))^\n", "then =>"),
        (MOVE + "examples ^s", "no rule called s"),
        ("# new\n^version 2\nphase ? !", "upgrade treemt"),
    ],
    ids=lambda text: text[-30:],
)
def test_slips(text, message):
    with pytest.raises(InputError, match=message) as caught:
        parse_rules(text.replace("^", ""), "mine.rules")
    before = text[: text.index("^")].split("\n")
    assert caught.value.location == ("mine.rules", len(before), len(before[-1]) + 1)
    assert str(caught.value).endswith("^")


@pytest.mark.parametrize("text", ["", "\n\n", "# nothing", "  # nothing\n\nversion 1 # still nothing\n"])
def test_a_file_may_be_empty(text):
    assert parse_rules(text).rules == ()


def test_keywords_may_be_names_and_examples_may_hold_any_word():
    rules = parse_rules(
        "rule move\nmatch S < A=first < B=last\nmove first last\nexample (S (A #) (B =>) (C -LRB-)) => => ( #"
    )
    ((example, result),) = rules.run_examples()
    assert result.words == example.expected == ["=>", "(", "#"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_windows_saves_them(tmp_path, encoding):
    text = MOVE + "  example (S (B früh) (A spät))\n    => spät früh \n"
    (tmp_path / "r").write_text(text, encoding=encoding, newline="\r\n")
    ((example, result),) = load_rules(tmp_path / "r").run_examples()
    assert result.words == example.expected == ["spät", "früh"]
