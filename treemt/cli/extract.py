"""`treemt extract`"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from treemt.cli.options import Encoding, Output, Threads
from treemt.cli.prepare import Languages


class Kind(StrEnum):
    PHRASE = "phrase"
    HIERO = "hiero"


KindOption = Annotated[Kind, typer.Option(help="The kind of rules.")]
SourceTrees = Annotated[Path | None, typer.Option(metavar="FILE", help="A tree for each source sentence.")]
TargetTrees = Annotated[Path | None, typer.Option(metavar="FILE", help="A tree for each target sentence.")]


def extract(
    kind: KindOption,
    source: Annotated[Path, typer.Option(metavar="FILE", help="Source tokens, or a TSV, ||| or TMX bitext.")],
    alignments: Annotated[Path, typer.Option(metavar="FILE", help="Word links, source position first.")],
    target: Annotated[Path | None, typer.Option(metavar="FILE", help="Target tokens.")] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="A setting, such as max_gaps=1; may be repeated."),
    ] = None,
    languages: Languages = None,
    threads: Threads = 1,
    output: Output = "-",
    encoding: Encoding = None,
) -> None:
    """Extract and score the rules of a word-aligned bitext, and write them as text.

    Example: treemt extract --kind hiero --source train.de --target train.en --alignments train.links
    """
    from treemt.cli.progress import progress_bar
    from treemt.experiment.configuration import built, parse_assignments
    from treemt.experiment.inputs import read_corpora
    from treemt.extract import ExtractSettings, extract
    from treemt.grammar import write_grammar
    from treemt.text.corpus import Alignments
    from treemt.text.links import read_links

    settings = built(ExtractSettings, parse_assignments(assignments or []) | {"kind": kind.value})
    bitext = read_corpora(source, target, languages or (), encoding)
    links = Alignments.of(read_links(alignments), str(alignments))
    with progress_bar() as progress:
        grammar = extract(bitext, links, settings, threads=threads, progress=progress)
    write_grammar(grammar, output)
