"""`treemt reorder`"""

import json
import sys
from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from treemt.cli.options import Encoding, Output, Scheme, SchemeOption
from treemt.cli.parse import Constituency, Lang, MaxLength, NoCache, Parser, ParserModel, Parsing, Tokenized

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


def reorder(
    rules: Rules,
    trees: Annotated[
        str, typer.Argument(metavar="[TREES]", help="Trees, or text with --lang; - is standard input.")
    ] = "-",
    format: Annotated[Format, typer.Option(help="What to write for each sentence.")] = Format.TEXT,
    trace: Annotated[bool, typer.Option("--trace", help="Show each step on standard error.")] = False,
    lang: Lang = None,
    parser: Parser = None,
    parser_model: ParserModel = None,
    tokenized: Tokenized = False,
    constituency: Constituency = False,
    max_length: MaxLength = None,
    no_cache: NoCache = False,
    scheme: SchemeOption = Scheme.AUTO,
    output: Output = "-",
    encoding: Encoding = None,
) -> None:
    """Restructure trees with a rule file, one output line for each sentence.

    Example: treemt reorder de-en/collins news.de --lang de --parser udpipe --model de.udpipe
    """
    from treemt.cli.progress import counted
    from treemt.rewrite import load_rules
    from treemt.text import write_lines
    from treemt.trees import write_trees

    parsing = Parsing(lang, parser, parser_model, tokenized, constituency, max_length, no_cache)
    rule_set = load_rules(rules)
    results: Iterable[Restructuring] = rule_set.apply_all(parsing.trees(trees, encoding, scheme))
    results = _traced(results) if trace else counted(results, "reordered", output)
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
    if format is Format.TEXT:
        return " ".join(result.words)
    return " ".join("-" if position is None else str(position) for position in result.permutation)
