"""Compile a pattern into a backtracking search.

Each part of a pattern becomes a goal: a function that binds its node and calls the goal for the rest of the
pattern, trying its next candidate if that fails. So the first success of the last goal is the first match.
A condition whose nodes nothing refers to is settled once, since another way to meet it would not help.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import TypeAlias

from treemt.rewrite.arcs import arc_relation
from treemt.rewrite.descriptions import Fit
from treemt.rewrite.navigating import Navigator
from treemt.rewrite.patterns import Choice, Condition, NodePattern, Relation, relations_in
from treemt.rewrite.relations import RELATIONS, Related, between, chain, find_relation
from treemt.trees import Tree

_Key: TypeAlias = str | int
Bindings: TypeAlias = dict[_Key, Tree]
"""The matched nodes by name. Nodes with no name are kept under numbers."""

Watcher: TypeAlias = Callable[[Condition, Tree, Bindings], None]
_Goal: TypeAlias = Callable[[Navigator, Bindings], bool]


class Matcher:
    """`watcher` hears of each condition as it is tried, except those inside a negation or a choice."""

    def __init__(self, pattern: NodePattern, watcher: Watcher | None = None) -> None:
        assert pattern.description, "a pattern cannot begin with a reference"
        self.fits = Fit(pattern.description)
        self._key = binding_key(pattern)
        self._goal = _Compiler(_referred_to(pattern), watcher).all_of(pattern.conditions, self._key, _succeed)

    def candidates(self, nodes: Iterable[Tree]) -> list[Tree]:
        """The nodes that fit the first description."""
        kinds, tests = self.fits.kinds, self.fits.tests
        found = [node for node in nodes if kinds[node.label][node.function]]
        return [*filter(tests, found)] if tests else found

    def match(self, candidate: Tree, tree: Navigator) -> Bindings | None:
        """The first match that begins at a node that `fits`."""
        bound = {self._key: candidate}
        return bound if self._goal(tree, bound) else None


class _Compiler:
    def __init__(self, referred_to: set[str | None], watcher: Watcher | None = None) -> None:
        self._referred_to = referred_to
        self._watcher = watcher

    def all_of(self, conditions: Sequence[Condition], subject: _Key, then: _Goal) -> _Goal:
        for condition in reversed(conditions):
            if condition.negated:
                then = _unless(_Compiler(self._referred_to)._affirm(condition, subject, _succeed), then)
            elif then is _succeed or self._binds_for_others(condition):
                then = self._affirm(condition, subject, then)
            else:
                then = _both(self._affirm(condition, subject, _succeed), then)
            if self._watcher:
                then = _watched(self._watcher, condition, subject, then)
        return then

    def _binds_for_others(self, condition: Condition) -> bool:
        targets = (relation.target for relation in relations_in(condition))
        return any(target.description and target.name in self._referred_to for target in targets)

    def _affirm(self, condition: Condition, subject: _Key, then: _Goal) -> _Goal:
        if isinstance(condition, Choice):
            unwatched = _Compiler(self._referred_to)
            return reduce(_either, [unwatched.all_of(branch, subject, then) for branch in condition.branches])
        target, key = condition.target, binding_key(condition.target)
        rest = self.all_of(target.conditions, key, then)
        if condition.ends:
            return _search_between(condition, subject, rest)
        if target.description is None:
            return _verify(_related(condition), subject, key, rest)
        return _search(_related(condition), subject, key, Fit(target.description), rest)


def _referred_to(pattern: NodePattern) -> set[str | None]:
    relations = [*relations_in(*pattern.conditions)]
    references = {relation.target.name for relation in relations if relation.target.description is None}
    return references.union(*(relation.ends for relation in relations))


def _related(relation: Relation) -> Related:
    if relation.through:
        return chain(RELATIONS[relation.symbol[0]], Fit(relation.through))
    return find_relation(relation.symbol) or arc_relation(relation.symbol)


def binding_key(pattern: NodePattern) -> _Key:
    return pattern.name or id(pattern)


def _succeed(tree: Navigator, bound: Bindings) -> bool:
    return True


def _unless(forbidden: _Goal, then: _Goal) -> _Goal:
    return lambda tree, bound: not forbidden(tree, bound) and then(tree, bound)


def _both(first: _Goal, second: _Goal) -> _Goal:
    return lambda tree, bound: first(tree, bound) and second(tree, bound)


def _either(first: _Goal, second: _Goal) -> _Goal:
    return lambda tree, bound: first(tree, bound) or second(tree, bound)


def _watched(watcher: Watcher, condition: Condition, subject: _Key, then: _Goal) -> _Goal:
    def goal(tree: Navigator, bound: Bindings) -> bool:
        watcher(condition, bound[subject], bound)
        return then(tree, bound)

    return goal


def _search(related: Related, subject: _Key, key: _Key, fit: Fit, then: _Goal) -> _Goal:
    kinds, tests = fit.kinds, fit.tests

    def goal(tree: Navigator, bound: Bindings) -> bool:
        for node in related(bound[subject], tree):
            if kinds[node.label][node.function] and (tests is None or tests(node)):
                bound[key] = node
                if then(tree, bound):
                    return True
        return False

    return goal


def _verify(related: Related, subject: _Key, key: _Key, then: _Goal) -> _Goal:
    def goal(tree: Navigator, bound: Bindings) -> bool:
        return any(node is bound[key] for node in related(bound[subject], tree)) and then(tree, bound)

    return goal


def _search_between(relation: Relation, subject: _Key, then: _Goal) -> _Goal:
    first, second = (subject, *relation.ends)[-2:]
    key, description = binding_key(relation.target), relation.target.description
    fit = description and Fit(description)

    def goal(tree: Navigator, bound: Bindings) -> bool:
        for node in between(bound[first], bound[second], tree):
            if fit(node) if fit else node is bound[key]:
                bound[key] = node
                if then(tree, bound):
                    return True
        return False

    return goal
