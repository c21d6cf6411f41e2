"""`treemt analyze`"""

import logging
from collections.abc import Callable, Mapping
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from treemt.cli.options import Encoding, Output, output_format

if TYPE_CHECKING:
    from treemt.derivations.analysis import Record


class Table(StrEnum):
    SUMMARY = "summary"
    SENTENCES = "sentences"
    RULES = "rules"
    LABELS = "labels"
    STEPS = "steps"
    REORDERING = "reordering"
    COHESION = "cohesion"
    SUSPECTS = "suspects"
    REACH = "reach"
    MATCHES = "matches"


class TreeKind(StrEnum):
    SOURCE = "source"
    TARGET = "target"
    INPUT = "input"


class Metric(StrEnum):
    CHRF = "chrf"
    RIBES = "ribes"
    TER = "ter"


class Format(StrEnum):
    TEXT = "text"
    CSV = "csv"
    JSON = "json"


_USUAL = (
    Table.SUMMARY,
    Table.RULES,
    Table.LABELS,
    Table.STEPS,
    Table.REORDERING,
    Table.COHESION,
    Table.SUSPECTS,
)
_CONTRASTED = (Table.SUMMARY, Table.SENTENCES, Table.RULES, Table.LABELS, Table.STEPS, Table.REORDERING)
_ROWS_SHOWN = 20

logger = logging.getLogger(__name__)


def analyze(
    derivations: Annotated[
        str, typer.Argument(metavar="DERIVATIONS", help="The output of 'treemt translate --format json'.")
    ] = "-",
    other: Annotated[
        str | None, typer.Argument(metavar="OTHER", help="A second system's, to contrast with the first.")
    ] = None,
    table: Annotated[list[Table] | None, typer.Option(help="A table to write; may be repeated.")] = None,
    ref: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="References, to score sentences; may be repeated."),
    ] = None,
    metric: Annotated[Metric, typer.Option(help="The score of a sentence. TER is negated.")] = Metric.CHRF,
    lowercase: Annotated[bool, typer.Option("--lowercase", help="Score without regard to case.")] = False,
    min_sentences: Annotated[int, typer.Option(min=1, metavar="N", help="A suspect is in this many.")] = 3,
    search: Annotated[
        str | None,
        typer.Option(metavar="PATTERN", help="List the matches of a pattern of the rule language."),
    ] = None,
    tree: Annotated[TreeKind, typer.Option(help="The tree that --search looks in.")] = TreeKind.SOURCE,
    reach: Annotated[
        str | None, typer.Option(metavar="MODEL", help="Count the pairs and alignments that this can reach.")
    ] = None,
    alignments: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Word links from the input to the first --ref, to reach."),
    ] = None,
    format: Annotated[
        Format | None, typer.Option(help="By default text, or as -o suggests. CSV holds one table.")
    ] = None,
    top: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="Rows of each table; 0 is all. As text, 20.")
    ] = None,
    output: Output = "-",
    encoding: Encoding = None,
) -> None:
    """Count, search or contrast the derivations of a test set.

    \b
    Example: treemt translate ja-en test.ja --format json | treemt analyze --table labels
    """
    asked = [
        *(table or []),
        *[Table.MATCHES] * (search is not None),
        *[Table.REACH] * bool(reach or alignments),
    ]
    format = output_format(format, output, Format.TEXT, csv=Format.CSV, json=Format.JSON)
    needs_trees = tree is TreeKind.INPUT or Table.REORDERING in asked or Table.COHESION in asked
    needs = {Table.SUSPECTS: ("--ref", ref), Table.MATCHES: ("--search", search)}
    chosen = _choose_tables(list(dict.fromkeys(asked)), needs, format, contrasts=other is not None)

    from treemt.derivations import Contrast
    from treemt.text import write_lines
    from treemt.text.bitexts import read_references
    from treemt.text.links import read_links
    from treemt.translate import Translator, load_analysis, reachability
    from treemt.view.analysis import tables_report

    references = read_references(ref or [], encoding=encoding)
    first, *rest = (
        load_analysis(path, references, metric=metric.value, lowercase=lowercase, encoding=encoding)
        for path in (derivations, other)
        if path is not None
    )
    subject = Contrast(first, rest[0]) if rest else first
    with_options: dict[Table, Callable[[], list[Record]]] = {
        Table.SUSPECTS: lambda: first.suspects(min_sentences),
        Table.MATCHES: lambda: first.search(search or "", tree.value),
        Table.REACH: lambda: reachability(
            first.derivations,
            Translator(reach) if reach else None,
            references[0] if references and (reach or alignments) else None,
            list(read_links(alignments, encoding)) if alignments else None,
        ),
    }
    tables = {name.value: (with_options.get(name) or getattr(subject, name))() for name in chosen}
    if not asked and format is Format.TEXT:
        tables = {name: rows for name, rows in tables.items() if rows}
    if needs_trees and not any(each.graph["parse"] for each in first.derivations):
        logger.warning("the derivations have no input trees; translate trees, with --trees or --lang")
    rows = _ROWS_SHOWN if top is None and format is Format.TEXT else top or None
    write_lines([tables_report(tables, format.value, rows)], output)


def _choose_tables(
    asked: list[Table], needs: Mapping[Table, tuple[str, object]], format: Format, *, contrasts: bool
) -> list[Table]:
    for name in asked:
        if contrasts and name not in _CONTRASTED:
            raise typer.BadParameter(f"the table {name} is for one system; two have {', '.join(_CONTRASTED)}")
        if name in needs and not needs[name][1]:
            raise typer.BadParameter(f"the table {name} needs {needs[name][0]}")
    if format is Format.CSV and len(asked) != 1:
        raise typer.BadParameter("CSV holds one table; choose it with --table")
    return asked or [
        name for name in (_CONTRASTED if contrasts else _USUAL) if needs.get(name, ("", True))[1]
    ]
