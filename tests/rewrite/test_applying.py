import pytest
from hypothesis import given
from hypothesis import strategies as st

from treemt.errors import Location
from treemt.rewrite import RuleSet, load_rules, parse_rules
from treemt.rewrite.relations import RELATIONS
from treemt.trees.brackets import read_brackets

NESTED = "(S (A a) (P (B b) (Q (C c))) (D d))"
DAMIT = (
    "(S-MO (KOUS-CP damit) (PPER-SB Sie) (VP-OC (PDS-OA den) (ADJD-MO eventuell) (VVINF-HD uebernehmen)) "
    "(VMFIN-HD koennen))"
)
REPORT = (
    "(S (PPER-SB Ich) (VAFIN-HD werde) (VP (PPER-DA Ihnen) (NP-OA (ART den) (NN Report)) "
    f"(VVINF-HD aushaendigen) ($, ,) {DAMIT}) ($. .))"
)
FORDERN = "(S (PPER-SB Wir) (VVFIN-HD fordern) (NP-OA (ART das) (NN Praesidium)) (PTKVZ-SVP auf))"
KONNTEN = "(S (PPER-SB Wir) (VMFIN-HD konnten) (PPER-OA es) (PTKNEG-NG nicht) (VP-OC (VVINF-HD einreichen)))"


def tree_of(text):
    return next(read_brackets([text], Location("test", 1)))


@pytest.mark.parametrize(
    ("tree", "rules", "expected"),
    [
        (DAMIT, 1, "damit Sie uebernehmen den eventuell koennen"),
        (DAMIT, 2, "damit koennen Sie uebernehmen den eventuell"),
        (DAMIT, 3, "damit Sie koennen uebernehmen den eventuell"),
        (
            REPORT,
            6,
            "Ich werde aushaendigen Ihnen den Report , damit Sie koennen uebernehmen den eventuell .",
        ),
        (FORDERN, 6, "Wir auf fordern das Praesidium"),
        (KONNTEN, 5, "Wir konnten einreichen es nicht"),
        (KONNTEN, 6, "Wir konnten nicht einreichen es"),
        (KONNTEN.replace("VP-OC", "VP"), 6, "Wir konnten nicht einreichen es"),
    ],
)
def test_the_examples_of_collins_koehn_and_kucerova(tree, rules, expected):
    first_rules = RuleSet(load_rules("de-en/collins").rules[:rules])
    assert first_rules.apply(tree_of(tree)).words == expected.split()


@pytest.mark.parametrize(
    ("pattern", "actions", "expected"),
    [
        ("S < A=x < D=y", "move x after y", "(S (P (B b) (Q (C c))) (D d) (A a))"),
        ("S < A=x < D=y", "move x before y", "(S (P (B b) (Q (C c))) (A a) (D d))"),
        ("S < A=x << C=y", "move y before x", "(S (C c) (A a) (P (B b)) (D d))"),
        ("P=x < B=y", "move y after x", "(S (A a) (P (Q (C c))) (B b) (D d))"),
        ("Q=x", "move x first", "(S (A a) (P (Q (C c)) (B b)) (D d))"),
        ("*=x > S", "move x first", "(S (D d) (P (B b) (Q (C c))) (A a))"),
        ("*=x > S", "dissolve x", "(S (A a) (B b) (C c) (D d))"),
        ("P=x < B=y", "dissolve x\nmove y last\nmove x first", "(S (A a) (Q (C c)) (D d) (B b))"),
        ("P=x << C=y", "move x before y", NESTED),
        ("S=x < A=y", "move y before x\nmove x after y\nmove x last\ndissolve x\ndissolve y", NESTED),
        ("A=x $+ P=y", "move x before y", NESTED),
    ],
)
def test_actions(pattern, actions, expected):
    result = parse_rules(f"rule r\nmatch {pattern}\n{actions}").apply(tree_of(NESTED))
    assert str(result.tree) == expected
    assert bool(result.steps) == (expected != NESTED)


def test_a_rule_whose_result_matches_again_runs_once():
    rules = parse_rules("rule swap\nmatch S < (A=x $+ A=y)\nmove x after y")
    assert rules.apply(tree_of("(S (A a) (A b))")).words == ["b", "a"]


def test_steps_and_positions_refer_to_the_original_sentence():
    rules = parse_rules("rule one\nmatch D=x\nmove x first\nrule two\nmatch P=x\nmove x first", "my.rules")
    result = rules.apply(tree_of(NESTED))
    assert [(step.rule, step.location[:2], step.moved, step.permutation) for step in result.steps] == [
        ("one", ("my.rules", 3), (3,), (3, 0, 1, 2)),
        ("two", ("my.rules", 6), (1, 2), (1, 2, 3, 0)),
    ]
    assert rules.apply(result.tree).permutation == [1, 2, 3, 0]


actions = st.sampled_from(["move x before y", "move y after x", "move x first", "move y last", "dissolve x"])
rewrites = st.builds("match *=x {} *=y\n{}\n{}\n".format, st.sampled_from(list(RELATIONS)), actions, actions)


@given(st.lists(rewrites, min_size=1, max_size=3))
def test_any_rules_permute_the_words_and_leave_their_input_alone(rewrites):
    tree = tree_of(REPORT)
    result = parse_rules("rule r\n" + "".join(rewrites)).apply(tree)
    assert tree == tree_of(REPORT)
    assert sorted(result.permutation) == list(range(len(tree.words())))
    assert result.tree.words() == result.words == [tree.words()[position] for position in result.permutation]
    order = range(len(result.words))
    for step in result.steps:
        assert [p for p in order if p not in step.moved] == [
            p for p in step.permutation if p not in step.moved
        ]
        order = step.permutation


def test_a_deep_tree_needs_no_recursion():
    tree = tree_of("(S " * 1_099 + "(A a)" + " (B b))" * 1_099)
    result = parse_rules("rule r\nmatch S < B=x\nmove x first").apply(tree)
    assert result.permutation == list(range(1_099, -1, -1))
