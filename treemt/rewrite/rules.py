"""Rules and how they run.

A rule is a series of rewrites. Each visits the nodes that the tree had when it began, once each, and acts on
the first match at each. So a rule set always terminates, even if a rule's result matches it again.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from treemt.errors import Location
from treemt.rewrite.actions import Action
from treemt.rewrite.editing import Editor
from treemt.rewrite.matching import Matcher
from treemt.rewrite.patterns import NodePattern
from treemt.rewrite.restructuring import Restructuring, Step
from treemt.trees import Tree


@dataclass(frozen=True)
class Rewrite:
    """One `match` line and the actions below it."""

    pattern: NodePattern
    actions: tuple[Action, ...]

    @cached_property
    def _matcher(self) -> Matcher:
        return Matcher(self.pattern)

    def run(self, editor: Editor) -> Iterator[tuple[Action, list[Tree]]]:
        """Yield each action that changes the tree, as it happens, with the tokens that it moved."""
        matcher = self._matcher
        for node in matcher.candidates(editor):
            if editor.holds(node) and (bound := matcher.match(node, editor)):
                for action in self.actions:
                    if (moved := action.perform(editor, bound)) is not None:
                        yield action, moved


@dataclass(frozen=True)
class Rule:
    name: str
    description: str
    rewrites: tuple[Rewrite, ...]
    location: Location


@dataclass(frozen=True)
class Example:
    """The words that `tree` must have once `rule` has run, or the whole file if that is None."""

    tree: Tree
    expected: list[str]
    rule: str | None
    location: Location


@dataclass(frozen=True)
class RuleSet:
    """The rules of a file, in order, and its examples."""

    rules: tuple[Rule, ...]
    examples: tuple[Example, ...] = ()

    def apply(self, tree: Tree) -> Restructuring:
        """Restructure a copy of `tree`. Tokens keep their positions, or are numbered if any has none."""
        editor = Editor(tree)
        tokens = [node for node in editor.nodes() if node.word is not None]
        order = _positions(tokens)
        if len(order) < len(tokens):
            for position, token in enumerate(tokens):
                token.position = position
            order = _positions(tokens)
        steps = []
        for rule in self.rules:
            for rewrite in rule.rewrites:
                for action, moved in rewrite.run(editor):
                    order = _positions(editor.nodes()) if moved else order
                    steps.append(Step(rule.name, action.location, str(action), _positions(moved), order))
        words = [node.word for node in editor.nodes() if node.word is not None]
        return Restructuring(editor.root, words, list(order), steps)

    def run_examples(self) -> Iterator[tuple[Example, Restructuring]]:
        """Each example with its outcome. It passes if the outcome's words are the expected ones."""
        stops: dict[str | None, int] = {rule.name: stop for stop, rule in enumerate(self.rules, 1)}
        for example in self.examples:
            yield example, RuleSet(self.rules[: stops.get(example.rule)]).apply(example.tree)


def _positions(nodes: Iterable[Tree]) -> tuple[int, ...]:
    return tuple([node.position for node in nodes if node.position is not None and node.word is not None])
