"""Restructure a whole file, on any workers."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from treemt.parsers import Pipeline
from treemt.rewrite import Restructuring, RuleSet
from treemt.rewrite.rules import warning_if_unmatched
from treemt.text import Source
from treemt.trees import Tree
from treemt.trees.schemes import Scheme
from treemt.trees.sharing import BATCH_SIZE, map_trees
from treemt.workers import Workers

Format: TypeAlias = Literal["text", "trees", "permutation", "json"]


class Reordered(NamedTuple):
    line: str
    trace: str
    """Empty unless it was asked for."""


def reorder_file(
    rules: RuleSet,
    source: Source,
    format: Format = "text",
    *,
    trace: bool = False,
    parser: Pipeline | None = None,
    encoding: str | None = None,
    scheme: Scheme = "auto",
    workers: Workers = Workers(),
) -> Iterator[Reordered]:
    """For each tree of a file, or with a `parser` for each line, lazily and in order."""
    reorder = _Reordering(rules, format, trace)
    if parser is None:
        results = map_trees(reorder, source, workers, encoding=encoding, scheme=scheme)
    else:
        trees = parser.parse_file(source, encoding=encoding, workers=workers)
        results = workers.map(reorder, trees, ahead=3, batch=BATCH_SIZE, processes=True)
    yield from warning_if_unmatched(rules, results)


@dataclass(frozen=True)
class _Reordering:
    rules: RuleSet
    format: Format
    trace: bool

    def __call__(self, tree: Tree) -> tuple[Reordered, bool, bool]:
        result = self.rules.apply(tree)
        trace = result.trace() if self.trace else ""
        return Reordered(self._line(result), trace), bool(result.source), bool(result.matched)

    def _line(self, result: Restructuring) -> str:
        if self.format == "json":
            return json.dumps(result.to_json(), ensure_ascii=False)
        if self.format == "text":
            return " ".join(result.words)
        if self.format == "trees":
            return "" if (brackets := str(result.tree)) == "()" else brackets
        return " ".join("-" if position is None else str(position) for position in result.permutation)
