"""Build patterns from their parse trees: expand sets, and check relations and the names of nodes."""

import re
from typing import Any

from lark import Token

from treemt.rewrite.patterns import Choice, Condition, Kind, NodePattern, Relation
from treemt.rewrite.relations import RELATIONS
from treemt.text.syntax import Script, unquote

MAX_PATTERN_PARTS = 200

_KIND = re.compile(r'("(?:\\.|[^"\\])*"|[^-| \t]+)(?:-([^| \t]+))?')


class PatternBuilder:
    """Builds the patterns of one file. `names` arguments hold the names bound so far, and are added to."""

    def __init__(self, script: Script) -> None:
        self._script = script
        self._sets: dict[str, tuple[Kind, ...]] = {}
        self._labels: dict[str, Token] = {}

    def define_set(self, name: Token, members: list[Token]) -> None:
        if name in self._sets:
            raise self._script.error(f"there is already a set called {name}", name)
        if name in self._labels:
            raise self._script.error(f"the set {name} must be defined before it is used", self._labels[name])
        self._sets[name] = tuple(kind for member in members for kind in self._kinds(member))

    def build(self, syntax: Any, keyword: Token, names: set[str]) -> NodePattern:
        if sum(1 for _ in syntax.iter_subtrees()) > MAX_PATTERN_PARTS:
            message = f"the pattern has more than the limit of {MAX_PATTERN_PARTS} parts; split the rule"
            raise self._script.error(message, keyword)
        return self._node(syntax, names)

    def require(self, name: Token, names: set[str]) -> str:
        """A name that every match is sure to have bound."""
        if name not in names:
            known = f"it names {', '.join(sorted(names))}" if names else f"name a node like this: NP={name}"
            hint = "a name under '!', or in only some branches of '[ ]', does not count"
            raise self._script.error(f"the pattern names no node '{name}'; {known} ({hint})", name)
        return str(name)

    def _kinds(self, token: Token) -> list[Kind]:
        kinds = []
        for label, function in _KIND.findall(token):
            if label in self._sets:
                members = [k for k in self._sets[label] if not function or k.function in (None, function)]
                if not members:
                    raise self._script.error(f"no member of {label} can have the function {function}", token)
                kinds += [Kind(member.label, function or member.function) for member in members]
            elif label in ("*", "__"):
                kinds.append(Kind(None, function or None))
            else:
                self._labels.setdefault(label, token)
                kinds.append(Kind(unquote(label) if label.startswith('"') else label, function or None))
        return kinds

    def _node(self, syntax: Any, names: set[str]) -> NodePattern:
        description, *conditions = syntax.children
        if description.data == "reference":
            (start,) = description.children
            negated, kinds, name = None, [], self.require(start, names)
        else:
            negated, start, label = description.children
            kinds, name = self._kinds(start), label and self._bind(label, names)
        location = self._script.locate(start)
        return NodePattern(tuple(kinds), bool(negated), name, self._conditions(conditions, names), location)

    def _bind(self, name: Token, names: set[str]) -> str:
        if name in names:
            message = f"two nodes are named '{name}'; to mean the same node again, write ={name} alone"
            raise self._script.error(message, name)
        names.add(str(name))
        return str(name)

    def _conditions(self, conditions: list[Any], names: set[str]) -> tuple[Condition, ...]:
        return tuple(
            (self._choice if syntax.data == "choice" else self._relation)(syntax, names)
            for syntax in conditions
        )

    def _relation(self, syntax: Any, names: set[str]) -> Relation:
        negated, symbol, target = syntax.children
        if symbol not in RELATIONS:
            raise self._script.error(
                f"unknown relation {symbol}; the relations are {'  '.join(RELATIONS)}", symbol
            )
        node = self._node(target, names.copy() if negated else names)
        return Relation(str(symbol), node, bool(negated), self._script.locate(symbol))

    def _choice(self, syntax: Any, names: set[str]) -> Choice:
        negated, *branches = syntax.children
        scopes = [names.copy() for _ in branches]
        built = [
            self._conditions(branch.children, scope) for branch, scope in zip(branches, scopes, strict=True)
        ]
        if not negated:
            names.update(set.intersection(*scopes))
        return Choice(tuple(built), bool(negated))
