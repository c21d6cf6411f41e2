"""The rules of a file, ready to apply."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from logging import getLogger

from treemt.errors import TreemtError
from treemt.rewrite.patterns import Kind
from treemt.rewrite.restructuring import Restructuring
from treemt.rewrite.running import Program, Run
from treemt.rewrite.statements import Example, Rule
from treemt.rewrite.syntax import suggest
from treemt.trees import Tree

logger = getLogger(__name__)


@dataclass(frozen=True)
class RuleSet:
    """The rules in order, the examples and the sets. Unless it `changes_words`, it only permutes them."""

    rules: tuple[Rule, ...]
    examples: tuple[Example, ...] = ()
    changes_words: bool = False
    sets: Mapping[str, tuple[Kind, ...]] = field(default_factory=dict, compare=False)

    @cached_property
    def program(self) -> Program:
        return Program(self.rules)

    def apply(self, tree: Tree) -> Restructuring:
        """Restructure a copy of `tree`. Tokens keep their positions, or are numbered if any has none."""
        return Run(self.program, tree).finish()

    def apply_all(self, trees: Iterable[Tree]) -> Iterator[Restructuring]:
        """`apply` to each tree, lazily. A warning at the end says if no rule matched any of them."""
        count, matched = 0, False
        for tree in trees:
            result = self.apply(tree)
            count += bool(result.source)
            matched = matched or bool(result.matched)
            yield result
        if count and self.rules and not matched:
            logger.warning(
                "no rule matched in %s; if the trees have other labels than the rules, "
                "'treemt rules check RULES --trees TREES' shows which",
                "the one tree" if count == 1 else f"any of the {count:,} trees",
            )

    def rule(self, name: str) -> Rule:
        for rule in self.rules:
            if rule.name == name:
                return rule
        names = [rule.name for rule in self.rules]
        hint = suggest(name, names) or f"; the rules are {', '.join(names[:12])}{', ...' * (len(names) > 12)}"
        raise TreemtError(f"there is no rule called {name}{hint if names else ''}")

    def without(self, name: str) -> "RuleSet":
        """A copy in which a rule, or every rule of a phase, is off. Their examples go with them."""
        off = {rule.name for rule in self.rules if rule.phase and rule.phase.name == name} or {
            self.rule(name).name
        }
        return replace(
            self,
            rules=tuple(rule for rule in self.rules if rule.name not in off),
            examples=tuple(example for example in self.examples if example.rule not in off),
        )

    def run_examples(self) -> Iterator[tuple[Example, Restructuring]]:
        """Each example with its outcome. It passes if the outcome's words are the expected ones."""
        stops: dict[str | None, int] = {rule.name: stop for stop, rule in enumerate(self.rules, 1)}
        for example in self.examples:
            yield example, Run(self.program, example.tree, stops.get(example.rule)).finish()
