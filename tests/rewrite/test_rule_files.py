import pytest

from treemt import InputError
from treemt.rewrite import load_rules, parse_rules
from treemt.trees import Tree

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
        ("rule r\n  match S < VP\n  move ^VP first", "like this: VP=vp"),
        ("rule r\n  match S < A=a\n  ^excise a a", "write dissolve"),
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
        ("rule r\n  match S < A=a ^| < B\n  move a first", "needs square brackets"),
        ("rule r\n  match ^(S < A=a)\n  move a first", "begins with a node"),
        ("rule r\n  match S < ^@NP=a\n  move a first", "leave out the @"),
        ("rule r\n  match S < ^“$,”=a\n  move a first", "straight double quotes"),
        ("rule r\n  match S < ^/V(/=a\n  move a first", "not a regular expression"),
        ("rule r\n  match S < A=a^{word=x}\n  move a first", "between the label and the name"),
        ("rule r\n  match S < ^{word=x}=a\n  move a first", r"\*{word=Haus}"),
        ("rule r\n  match S < A{^lema=x}=a\n  move a first", "did you mean lemma"),
        ("rule r\n  match S < A{^tense=Past}=a\n  move a first", "with a capital"),
        ("rule r\n  match S < A{word=^,}=a\n  move a first", "tests are written"),
        ("rule r\n  match S < A{word=x^=a\n  move a first", "tests are written"),
        ("rule r\n  match S < A{length>^two}=a\n  move a first", "with a number"),
        ("rule r\n  match S < A{word^>x}=a\n  move a first", "not a number"),
        ("rule r\n  match S < A=a < B=b !^between a b\n  move a first", r"write between\(a, b\)"),
        ("rule r\n  match S < A=a !between(a, ^b) C < B=b\n  move a first", "given further on"),
        (RULE + "  swap a with ^b", "swap A B"),
        (RULE + "  permute b^, a", "in their new order"),
        (RULE + "  permute b a ^b", "comes twice"),
        (RULE + "  sort a ^B C", "sort A by"),
        (RULE + "  wrap a ^b in C", "wrap A to B"),
        (RULE + "  relabel a ^C", "relabel A as"),
        (RULE + "  dissolve a ^b", "takes one name"),
        (RULE + "  rebuild a as (S b^", "a template is written"),
        (RULE + "  delete ^a", "put 'changes words' at the top"),
        ("reorders only\n" + RULE + '  rebuild a as (S b ^"to")', "only reorders"),
        ("changes words\n" + RULE + "  insert ^to before a", "needs quotes"),
        ("changes words\n" + RULE + '  replace a with ^"of course"', "quote each one"),
        (MOVE + "^changes words", "at the top"),
        (MOVE + "  repeat^", "how many times"),
        (MOVE + "  repeat ^1000", "from 1 to 100"),
        (MOVE + "  order ^upwards", "top-down or bottom-up"),
        ("rule ^r\n  choose first", "below a 'phase' line"),
        ("include ^de-en/colins", "the shipped rules are .*de-en/collins"),
        ("include ^en-ru/direct", "this file only reorders"),
        ("include de-en/collins\noff ^partical", "did you mean particle"),
        ("include de-en/collins\nrule ^subject", r"collins.rules:\d+ already has"),
        ("rule r\n  match S < (A\n    < (B [ < C | < D^))\n  move a first", r"'\[' is never closed"),
        ("rule r\n  match S < (A < (B=a ^C))\n  move a first", "relation such as"),
        (RULE + "  ^mvoe a first", "did you mean move"),
        ("^% a comment", "begins with #"),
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


def test_a_pattern_may_span_lines_with_comments():
    rules = parse_rules("rule r\nmatch S  # the clause\n\n  <# VB=x  # its head\n  !. XX\nmove x last")
    assert str(rules.rules[0].rewrites[0].pattern) == "S <# VB=x !. XX"


def test_includes_bring_rules_and_sets(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "base.rules").write_text("include de-en/collins\noff negation subject")
    (tmp_path / "mine.rules").write_text('include "parts/base.rules"\nrule r\nmatch FINITE=v\nmove v last')
    rules = load_rules(tmp_path / "mine.rules")
    assert [rule.name for rule in rules.rules] == [
        "verb-initial",
        "verb-second",
        "particle",
        "infinitive",
        "r",
    ]
    assert rules.apply(Tree("S", [Tree("VAFIN", word="ist"), Tree("ADV", word="da")])).words == ["da", "ist"]


def test_files_cannot_include_each_other(tmp_path):
    (tmp_path / "a").write_text("include b")
    (tmp_path / "b").write_text("\ninclude a")
    with pytest.raises(InputError, match=r"b:2:9: a is being read already"):
        load_rules(tmp_path / "a")
