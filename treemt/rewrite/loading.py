"""Read a rule file. Every fault in it is an error with a line and a caret; nothing is skipped."""

import re
from pathlib import Path
from typing import Any

from lark import Token

from treemt.errors import InputError, Location
from treemt.rewrite.actions import Action, Dissolve, Move, MoveToEdge
from treemt.rewrite.pattern_syntax import PatternBuilder
from treemt.rewrite.rules import Example, Rewrite, Rule, RuleSet
from treemt.text import Source, split_tokens
from treemt.text.reading import normalize, read_text
from treemt.text.shipped import find_file
from treemt.text.syntax import Language, Script, unquote
from treemt.trees import Tree
from treemt.trees.brackets import read_brackets

VERSION = 1

_VERSION_LINE = re.compile(r"(?:[ \t]*(?:#.*)?\n)*+[ \t]*version[ \t]+([0-9]{1,9})")
_MATCH = "rule r\nmatch "
_ACTION = "rule r\nmatch S=a\n"
_MISTAKES = {
    "a '(' is never closed": [_MATCH + text for text in ("S < (A", "S < (A=a", "S < (A < B", "S < (A < (B)")],
    "a '[' is never closed": [
        _MATCH + text for text in ("S [ < A", "S [ < A=a", "S [ < A | < B", "S [ < (A)")
    ],
    "this bracket closes nothing": [
        _MATCH + text + end for text in ("S", "S=a", "S < A", "S < A=a", "S < (A)") for end in ")]"
    ],
    'a node must follow the relation; quote a tag that is punctuation, as in "$,"': [
        _MATCH + text for text in ("S <", "S < $,", "S !<", "S !< $,", "S < < A")
    ],
    "a relation such as < must stand between two nodes": [
        _MATCH + text for text in ("S A", "S < A B", "S=a B")
    ],
    "a name must follow '='": [_MATCH + "S=", _MATCH + "S < A=", _MATCH + "S= < A"],
    "write 'move A before B', 'move A after B', 'move A first' or 'move A last'": [
        _ACTION + text for text in ("move", "move a", "move a to b", "move a before", "move a after")
    ],
    "a line begins with set, rule, match, move, dissolve, example or examples": [
        above + "x" for above in ("", "set A = B\n", "rule r\n", _ACTION, _ACTION + "move a first\n")
    ],
    "an action needs a 'match' line above it": ["rule r\nmove a first", "rule r\ndissolve a"],
    "this must be inside a rule; begin one with 'rule NAME'": ["match S", "set A = B\nmatch S"],
    'a rule begins like this: rule NAME "What it does"': ["rule", 'rule "a"', "rule a b", 'rule a "b'],
    "a set is written like this: set NAME = A B C": ["set", "set A", "set A B", "set A =", "set A = B, C"],
    "an example is a tree in brackets, then => and the expected words": [
        _ACTION + text for text in ("example", "example a => b", "example (S a)")
    ],
}
_LANGUAGE = Language(Path(__file__).with_name("rules.lark"), _MISTAKES)


def load_rules(name_or_path: Source, *, encoding: str | None = None) -> RuleSet:
    """Load a rule file, or a shipped rule set such as `de-en/collins`."""
    path = find_file(name_or_path, "rules")
    return parse_rules(read_text(path, encoding), str(path))


def parse_rules(text: str, path: str = "<rules>") -> RuleSet:
    """Load rules from a string. `path` names it in messages and traces."""
    script = Script(path, normalize(text))
    _check_version(script)
    return _Builder(script).build(_LANGUAGE.parse(script))


def _check_version(script: Script) -> None:
    """This comes before parsing, as a newer file may have syntax that would only puzzle the parser."""
    found = _VERSION_LINE.match(script.text)
    if found and int(found[1]) > VERSION:
        message = (
            f"the file needs version {found[1]} of the rule language, and this is {VERSION}; upgrade treemt"
        )
        raise script.error(message, Location(script.path, found[0].count("\n") + 1, 1))


class _Builder:
    def __init__(self, script: Script) -> None:
        self._script = script
        self._patterns = PatternBuilder(script)
        self._rules: dict[str, Rule] = {}
        self._examples: list[Example] = []

    def build(self, syntax: Any) -> RuleSet:
        for statement in syntax.children:
            first, *rest = statement.children
            match statement.data:
                case "set":
                    self._patterns.define_set(first, rest)
                case "rule":
                    self._add_rule(first, rest[0], rest[1:])
                case "examples":
                    self._add_examples(first, rest)
        return RuleSet(tuple(self._rules.values()), tuple(self._examples))

    def _add_rule(self, name: Token, description: Token | None, body: list[Any]) -> None:
        if earlier := self._rules.get(name):
            raise self._script.error(f"line {earlier.location.line} already has a rule called {name}", name)
        rewrites = tuple(self._rewrite(*part.children) for part in body if part.data == "rewrite")
        if not rewrites:
            raise self._script.error(f"the rule {name} has no 'match' line", name)
        self._rules[name] = Rule(str(name), unquote(description or '""'), rewrites, self._script.locate(name))
        self._add_examples(name, [part for part in body if part.data == "example"])

    def _rewrite(self, keyword: Token, pattern: Any, *actions: Any) -> Rewrite:
        names: set[str] = set()
        built = self._patterns.build(pattern, keyword, names)
        if not actions:
            raise self._script.error(
                "an action, such as 'move' or 'dissolve', must follow this match", keyword
            )
        return Rewrite(built, tuple(self._action(action, names) for action in actions))

    def _action(self, syntax: Any, names: set[str]) -> Action:
        keyword, name, *rest = syntax.children
        node, location = self._patterns.require(name, names), self._script.locate(keyword)
        if syntax.data == "dissolve":
            return Dissolve(node, location)
        if syntax.data == "move_to_edge":
            return MoveToEdge(node, str(rest[0]), location)
        side, anchor = rest
        if anchor == name:
            raise self._script.error(f"a node cannot move {side} itself", anchor)
        return Move(node, str(side), self._patterns.require(anchor, names), location)

    def _add_examples(self, rule: Token | None, examples: list[Any]) -> None:
        if rule and rule not in self._rules:
            raise self._script.error(f"there is no rule called {rule} above this line", rule)
        for example in examples:
            brackets, expected = example.children
            location = self._script.locate(brackets)
            tree = self._example_tree(brackets, location)
            self._examples.append(Example(tree, split_tokens(expected[2:]), rule and str(rule), location))

    def _example_tree(self, brackets: Token, location: Location) -> Tree:
        lines = (" " * (location.column - 1) + brackets).split(
            "\n"
        )  # Padded, so that columns are the file's.
        try:
            tree, *others = read_brackets(lines, location)
        except InputError as error:
            raise self._script.error(error.message, error.location or location) from None
        if others:
            raise self._script.error("an example has one tree, but this has several; check its ')'", location)
        return tree
