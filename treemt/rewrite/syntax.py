"""The parser of rule files, with the slips that it can name."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path

from treemt.text.syntax import Language

_MATCH = "rule r\nmatch "
_ACTION = "rule r\nmatch S=a\n"


def _patterns(*texts: str) -> list[str]:
    return [_MATCH + text for text in texts]


def _actions(*texts: str) -> list[str]:
    return [above + text for text in texts for above in (_ACTION, _ACTION + "move a first\n")]


_NODES = ("S", "S=a", "S{a=b}", "S < A", "S < A=a", "S < A{a=b}", "S < (A)", "S < (A < B)", "S < A < B")
_PLACES = ("", "set A = B\n", "rule r\n", "phase p\n", "rule r\nrepeat 2\n", *_actions(""))
_MISTAKES = {
    "a '(' is never closed": _patterns("S < (A", "S < (A=a", "S < (A < B", "S < (A < (B)", "S < (A < B=b"),
    "a '[' is never closed": _patterns("S [ < A", "S [ < A=a", "S [ < A | < B", "S [ < (A)"),
    "this bracket closes nothing": _patterns(*(node + end for node in _NODES for end in ")]}")),
    'a node must follow the relation; quote a tag that is punctuation, as in "$,"': _patterns(
        "S <", "S < $,", "S !<", "S !< $,", "S < < A", "S < -LRB-", "S < .", "S < ($,"
    ),
    "a relation such as < must stand between two nodes": _patterns(*(f"{node} B" for node in _NODES)),
    "a choice between conditions needs square brackets: S [ < A | < B ]": _patterns(
        *(f"{node} | < B" for node in _NODES)
    ),
    "a pattern begins with a node, and no bracket: S < (NP < PP)": _patterns("", "(S < A)", "< A"),
    "a name must follow '='": _patterns("S=", "S < A=", "S= < A", 'S="a"'),
    "tests stand between the label and the name: NN{word=Haus}=noun, or *{word=Haus}=noun": _patterns(
        "S=a{", "S < A=a{", "S < {", "{", "S < ({"
    ),
    'tests are written like this: *{word=nicht|",", length>2}': _patterns(
        "S{",
        "S{}",
        "S{a",
        "S{a}",
        "S{a b",
        "S{a=",
        "S{a=}",
        "S{a=,",
        "S{a==",
        "S{a=b",
        "S{a=b c",
        "S{a=b=",
        "S{a=b,",
    ),
    'write between(a, b) and then the node to look for: !between(a, b) "$,"': _patterns(
        "S between a", "S !between a", "S < A=a between a", "S between(a b", "S between(a, b)", "S between(a)"
    ),
    "write 'move A before B', 'move A after B', 'move A first' or 'move A last in B'": _actions(
        "move", "move a", "move a to b", "move a before", "move a after", "move a first b", "move a last b"
    ),
    "write 'swap A B'": _actions("swap", "swap a", "swap a with b", "swap a, b"),
    "write the names in their new order: permute C A B": _actions(
        "permute", "permute a", "permute a, b", "permute a b, c"
    ),
    "write 'sort A by' and the kinds of children in order: sort clause by *-SB *-HD ...": _actions(
        "sort", "sort a", "sort a B", "sort a by", "sort a by B, C"
    ),
    "write 'wrap A in LABEL' or 'wrap A to B in LABEL'": _actions(
        "wrap a", "wrap a b", "wrap a in", "wrap a to b"
    ),
    "write 'relabel A as LABEL'": _actions("relabel a", "relabel a B", "relabel a as"),
    'a template is written like this: rebuild a as (PP (P "to") b ...)': _actions(
        "rebuild a", "rebuild a (", "rebuild a as b", "rebuild a as (S)", "rebuild a as (S b", 'insert (S "b"'
    ),
    'a new word needs quotes and a place: insert "to" before A': _actions(
        "insert b", 'insert "b"', 'insert "b" a'
    ),
    'a new word needs quotes: replace A with "word"': _actions(
        "replace a", "replace a with b", 'replace a "b"'
    ),
    "this action takes one name": _actions(
        *(f"{verb}{rest}" for verb in ("reverse", "dissolve", "delete") for rest in ("", " a b"))
    ),
    "a line begins with rule, match, example, set, include, off, phase, order, repeat or an action: move, "
    "swap, reverse, permute, sort, dissolve, wrap, relabel, rebuild, insert, delete or replace": [
        above + "x" for above in _PLACES
    ],
    "an action needs a 'match' line above it": [
        f"rule r\n{verb} a" for verb in ("move", "swap", "reverse", "permute", "sort", "dissolve", "delete")
    ],
    "this must be inside a rule; begin one with 'rule NAME'": [
        "match S",
        "set A = B\nmatch S",
        "phase p\nmatch S",
    ],
    'a rule begins like this: rule NAME "What it does"': [
        "rule",
        'rule "a"',
        "rule a b",
        'rule a "b',
        "rule a:",
    ],
    "a set is written like this: set NAME = A B C": [
        "set",
        "set A",
        "set A B",
        "set A =",
        "set A = B, C",
        "set A = B|C",
        "set A = B $,",
        "set A = $,",
    ],
    "say how many times at most: repeat 3": ["rule r\nrepeat", "rule r\nrepeat x"],
    "an example is a tree in brackets, then => and the expected words": _actions(
        "example", "example a => b", "example (S a)"
    ),
}
_STRAYS = {
    "“”„‘’'": 'use straight double quotes, as in "$,"',
    "@": "a label matches whatever its function, so leave out the @",
    "%;": "a comment begins with #",
}

LANGUAGE = Language(Path(__file__).with_name("rules.lark"), _MISTAKES, _STRAYS)


def suggest(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name; empty if no known one is like it."""
    by_case = {other.lower(): other for other in sorted(known)}
    close = get_close_matches(name.lower(), by_case, 1)
    return f"; did you mean {by_case[close[0]]}?" if close else ""
