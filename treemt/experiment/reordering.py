"""Restructure a whole file, on any workers."""

import json
import logging
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from treemt.parsers import Pipeline
from treemt.parsers.tree_files import BATCH_SIZE, map_trees
from treemt.rewrite import Restructuring, RuleSet
from treemt.text import Source, Workers
from treemt.trees import Tree
from treemt.trees.schemes import Scheme

Format: TypeAlias = Literal["text", "trees", "permutation", "json"]

logger = logging.getLogger(__name__)


class Reordered(NamedTuple):
    line: str
    trace: str
    """Empty unless it was asked for."""
    has_words: bool
    matched: bool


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
    count, matched = 0, False
    for result in results:
        count += result.has_words
        matched = matched or result.matched
        yield result
    if count and rules.rules and not matched:
        logger.warning(
            "no rule matched in %s; if the trees have other labels than the rules, "
            "'treemt rules check RULES --trees TREES' shows which",
            "the one tree" if count == 1 else f"any of the {count:,} trees",
        )


@dataclass(frozen=True)
class _Reordering:
    rules: RuleSet
    format: Format
    trace: bool

    def __call__(self, tree: Tree) -> Reordered:
        result = self.rules.apply(tree)
        trace = result.trace() if self.trace else ""
        return Reordered(self._line(result), trace, bool(result.source), bool(result.matched))

    def _line(self, result: Restructuring) -> str:
        if self.format == "json":
            return json.dumps(result.to_json(), ensure_ascii=False)
        if self.format == "text":
            return " ".join(result.words)
        if self.format == "trees":
            return "" if (brackets := str(result.tree)) == "()" else brackets
        return " ".join("-" if position is None else str(position) for position in result.permutation)
