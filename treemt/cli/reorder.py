"""`treemt reorder`"""

import json
import sys
from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from treemt.cli.options import Encoding, Output

if TYPE_CHECKING:
    from treemt.rewrite import Restructuring

Rules = Annotated[
    str, typer.Argument(metavar="RULES", help="A rule file, or a shipped name such as de-en/collins.")
]


class Format(StrEnum):
    TEXT = "text"
    TREES = "trees"
    PERMUTATION = "permutation"
    JSON = "json"


class Scheme(StrEnum):
    AUTO = "auto"
    TIGER = "tiger"
    GENERIC = "generic"


def reorder(
    rules: Rules,
    trees: Annotated[
        str, typer.Argument(metavar="[TREES]", help="Brackets or CoNLL-U; - is standard input.")
    ] = "-",
    format: Annotated[Format, typer.Option(help="What to write for each sentence.")] = Format.TEXT,
    trace: Annotated[bool, typer.Option("--trace", help="Show each step on standard error.")] = False,
    scheme: Annotated[
        Scheme, typer.Option(help="How dependencies become phrases; auto is tiger for STTS tags.")
    ] = Scheme.AUTO,
    output: Output = "-",
    encoding: Encoding = None,
) -> None:
    """Restructure trees with a rule file, one output line for each sentence."""
    from treemt.rewrite import load_rules
    from treemt.text import write_lines
    from treemt.trees import read_trees, write_trees

    rule_set = load_rules(rules)
    results: Iterable[Restructuring] = map(
        rule_set.apply, read_trees(trees, encoding=encoding, scheme=scheme.value)
    )
    if trace:
        results = _traced(results)
    if format is Format.TREES:
        write_trees((result.tree for result in results), output)
    else:
        write_lines((_line(result, format) for result in results), output)


def _traced(results: Iterable["Restructuring"]) -> Iterator["Restructuring"]:
    for number, result in enumerate(results, 1):
        print(f"sentence {number}: {result.trace()}", file=sys.stderr)
        yield result


def _line(result: "Restructuring", format: Format) -> str:
    if format is Format.JSON:
        return json.dumps(result.to_json(), ensure_ascii=False)
    return " ".join(result.words if format is Format.TEXT else map(str, result.permutation))
