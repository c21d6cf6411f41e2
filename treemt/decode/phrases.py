"""Around the kernel of phrase-based search: its settings as numbers, and the reading of its forests."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from treemt.decode.compiled import UNLIMITED, CompiledModel
from treemt.decode.forest import Forest, Step
from treemt.decode.model import DISTORTION, MAX_DISTORTION, Model
from treemt.errors import TreemtError
from treemt.grammar import Rule
from treemt.grammar.rules import ORIENTATIONS


class CompiledSearch(NamedTuple):
    table_limit: int
    stack_size: int
    threshold: float
    distortion_limit: int
    distortion: int
    orientations: list[int]
    lexicalized: bool
    padding: list[int]
    """For each language model, how many more `<s>` come before the first."""


def compile_search(model: Model, compiled: CompiledModel) -> CompiledSearch | None:
    if (search := model.phrases) is None:
        return None
    if model.takes_trees or any(part.table.symbol.min() < 0 for part in compiled.grammars):
        raise TreemtError("phrase-based search takes no trees, no glue rules and no rules with gaps")
    numbers = {name: number for number, name in enumerate(compiled.features)}
    orientations = [numbers[name] for name in ORIENTATIONS if name in numbers]
    if 0 < len(orientations) < len(ORIENTATIONS):
        raise TreemtError(f"lexicalised reordering needs all of {', '.join(ORIENTATIONS)}")
    padded = model.dialect.padded if model.dialect else ()
    return CompiledSearch(
        min(search.table_limit or UNLIMITED, UNLIMITED),
        min(search.stack_size or UNLIMITED, UNLIMITED),
        math.inf if search.threshold is None else search.threshold,
        MAX_DISTORTION if search.distortion_limit is None else search.distortion_limit,
        numbers[DISTORTION],
        orientations,
        search.lexicalized_reordering and bool(orientations),
        [lm.order - 2 if name in padded else 0 for name, lm in model.language_models.items()],
    )


class PhraseForest(Forest):
    """A lattice. The edges into a node end at the same source word, but may begin at different ones."""

    def _applications(self) -> Iterator[tuple[int, tuple[int, int], int, Rule | None]]:
        rules: dict[tuple[int, int, str], Rule] = {}
        for node in range(self._graph.node_count):
            (_, end), edges, _ = self._graph.node(node)
            for edge in edges:
                if (reference := self._graph.edge(edge)[0]) is None:
                    yield node, (0, end), edge, None
                    continue
                if (key := (*reference, self.source[end - 1])) not in rules:
                    rules[key] = self._model.rule(*key)
                yield node, (end - len(rules[key].source), end), edge, rules[key]

    def _steps(self, edges: Sequence[int]) -> list[Step]:
        tails = self._graph.edge(edges[0])[1]
        steps = []
        for edge in edges[1:]:
            end = self._graph.node(tails[0])[0][1]
            reference, tails, score = self._graph.edge(edge)
            assert reference is not None
            rule = self._model.rule(*reference, self.source[end - 1])
            steps.append(Step(rule, (end - len(rule.source), end), self._features([edge]), score))
        return steps[::-1]
