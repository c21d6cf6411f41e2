"""`treemt rules eval` and `treemt rules learn`"""

import json
from collections.abc import Iterator
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from treemt.cli.options import Encoding, Output, Scheme, SchemeOption
from treemt.cli.reorder import Rules

if TYPE_CHECKING:
    from treemt.text.links import Link
    from treemt.trees import Tree

Trees = Annotated[str, typer.Option(metavar="FILE", help="Source trees.")]
Alignments = Annotated[str, typer.Option(metavar="FILE", help="Their word links, source position first.")]


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"


def evaluate(
    rules: Rules,
    trees: Trees,
    alignments: Alignments,
    format: Annotated[Format, typer.Option(help="A report to read, or its data.")] = Format.TEXT,
    worst: Annotated[int, typer.Option(min=0, help="How many of each rule's worst sentences to show.")] = 2,
    scheme: SchemeOption = Scheme.AUTO,
    output: Output = "-",
    encoding: Encoding = None,
) -> None:
    """Measure what the rules, and each of them, do to word order.

    Example: treemt rules eval de-en/collins --trees dev.conllu --alignments dev.align
    """
    from treemt.rewrite import evaluate_rules, load_rules
    from treemt.text import write_lines
    from treemt.view.evaluation import evaluation_report

    sentences = _linked_trees(trees, alignments, scheme, encoding, output)
    result = evaluate_rules(load_rules(rules), sentences, worst=worst)
    as_json = format is Format.JSON
    write_lines(
        [json.dumps(result.to_json(), ensure_ascii=False) if as_json else evaluation_report(result)], output
    )


def learn(
    trees: Trees,
    alignments: Alignments,
    start: Annotated[str | None, typer.Option(metavar="RULES", help="Written rules to build on.")] = None,
    most_rules: Annotated[int, typer.Option(min=1, help="Stop after this many rules.")] = 200,
    least_gain: Annotated[
        int | None, typer.Option(min=1, help="Crossings that a rule must remove; by default 1 in 10,000.")
    ] = None,
    confidence: Annotated[
        float, typer.Option(min=0, help="Standard deviations by which a rule must help more than hurt.")
    ] = 3.0,
    scheme: SchemeOption = Scheme.AUTO,
    output: Output = "-",
    encoding: Encoding = None,
) -> None:
    """Learn a readable rule file that lowers the number of crossing word links.

    Example: treemt rules learn --trees train.conllu --alignments train.align -o learned.rules
    """
    from treemt.rewrite import learn_rules
    from treemt.text import open_output

    sentences = _linked_trees(trees, alignments, scheme, encoding, output)
    with open_output(output) as file:
        file.write(
            learn_rules(
                sentences, start=start, most_rules=most_rules, least_gain=least_gain, confidence=confidence
            )
        )


def _linked_trees(
    trees: str, alignments: str, scheme: Scheme, encoding: str | None, output: str
) -> Iterator[tuple["Tree", list["Link"]]]:
    from treemt.cli.progress import counted
    from treemt.rewrite import read_linked_trees

    return counted(
        read_linked_trees(trees, alignments, encoding=encoding, scheme=scheme.value), "read", output
    )
