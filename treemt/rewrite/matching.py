"""Compile a pattern into a backtracking search.

Each part of a pattern becomes a goal: a function that binds its node and calls the goal for the rest of the
pattern, trying its next candidate if that fails. So the first success of the last goal is the first match.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import TypeAlias, TypeVar

from treemt.rewrite.editing import Editor
from treemt.rewrite.patterns import Choice, Condition, NodePattern, Relation
from treemt.rewrite.relations import RELATIONS
from treemt.trees import Tree

_Key: TypeAlias = str | int
Bindings: TypeAlias = dict[_Key, Tree]
"""The matched nodes by name. Nodes with no name are kept under numbers."""

_Goal: TypeAlias = Callable[[Editor, Bindings], bool]
_Value = TypeVar("_Value")


class Matcher:
    def __init__(self, pattern: NodePattern) -> None:
        self._key = _key(pattern)
        self._fits = _kind_table(pattern)
        labels = {kind.label for kind in pattern.kinds}
        self._labels = None if pattern.negated or None in labels else labels  # A quick first sieve.
        self._goal = _all_of(pattern.conditions, self._key, _succeed)

    def candidates(self, editor: Editor) -> list[Tree]:
        """The nodes of the right kind to begin a match, parents first."""
        nodes, labels, fits = editor.nodes(), self._labels, self._fits
        if labels is not None:
            nodes = [node for node in nodes if node.label in labels]
        return [node for node in nodes if fits[node.label][node.function]] if nodes else nodes

    def match(self, candidate: Tree, editor: Editor) -> Bindings | None:
        """The first match that begins at one of the `candidates`."""
        bound = {self._key: candidate}
        return bound if self._goal(editor, bound) else None


class _Memo(dict[str, _Value]):
    """A function of one string that, once it has seen the string, costs only a dictionary look-up."""

    def __init__(self, compute: Callable[[str], _Value]) -> None:
        self._compute = compute

    def __missing__(self, key: str) -> _Value:
        value = self[key] = self._compute(key)
        return value


def _kind_table(pattern: NodePattern) -> _Memo[_Memo[bool]]:
    def fits(label: str, function: str) -> bool:
        return any(kind.covers(label, function) for kind in pattern.kinds) != pattern.negated

    return _Memo(lambda label: _Memo(lambda function: fits(label, function)))


def _key(pattern: NodePattern) -> _Key:
    return pattern.name or id(pattern)


def _succeed(editor: Editor, bound: Bindings) -> bool:
    return True


def _all_of(conditions: Sequence[Condition], subject: _Key, then: _Goal) -> _Goal:
    for condition in reversed(conditions):
        if condition.negated:
            then = _unless(_affirm(condition, subject, _succeed), then)
        else:
            then = _affirm(condition, subject, then)
    return then


def _unless(forbidden: _Goal, then: _Goal) -> _Goal:
    return lambda editor, bound: not forbidden(editor, bound) and then(editor, bound)


def _either(first: _Goal, second: _Goal) -> _Goal:
    return lambda editor, bound: first(editor, bound) or second(editor, bound)


def _affirm(condition: Condition, subject: _Key, then: _Goal) -> _Goal:
    if isinstance(condition, Choice):
        return reduce(_either, [_all_of(branch, subject, then) for branch in condition.branches])
    target = condition.target
    rest = _all_of(target.conditions, _key(target), then)
    return (_search if target.kinds else _verify)(condition, subject, rest)


def _search(relation: Relation, subject: _Key, then: _Goal) -> _Goal:
    related, key, fits = RELATIONS[relation.symbol], _key(relation.target), _kind_table(relation.target)

    def goal(editor: Editor, bound: Bindings) -> bool:
        for node in related(bound[subject], editor):
            if fits[node.label][node.function]:
                bound[key] = node
                if then(editor, bound):
                    return True
        return False

    return goal


def _verify(relation: Relation, subject: _Key, then: _Goal) -> _Goal:
    related, key = RELATIONS[relation.symbol], _key(relation.target)

    def goal(editor: Editor, bound: Bindings) -> bool:
        return any(node is bound[key] for node in related(bound[subject], editor)) and then(editor, bound)

    return goal
