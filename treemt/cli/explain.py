"""`treemt explain`"""

import os
import shutil
from collections.abc import Iterable
from enum import StrEnum
from itertools import islice
from typing import Annotated, Any, TypeVar

import typer

from treemt.cli.groups import with_groups
from treemt.cli.model import ModelName, Overrides, Reading, Sentences, open_model
from treemt.cli.options import Output, output_format
from treemt.cli.parse import Parsing
from treemt.errors import TreemtError

_Item = TypeVar("_Item")


class Show(StrEnum):
    WORDS = "words"
    STEPS = "steps"
    CHART = "chart"
    NBEST = "nbest"
    POSTERIORS = "posteriors"
    EXAMPLES = "examples"


class Draw(StrEnum):
    TREES = "trees"
    RESTRUCTURING = "restructuring"
    ALIGNMENT = "alignment"
    CHART = "chart"


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    GRAPHML = "graphml"
    SVG = "svg"
    DOT = "dot"
    LATEX = "latex"


@with_groups
def explain(
    model: ModelName,
    source: Sentences = "-",
    sentence: Annotated[
        int, typer.Option("--sentence", "-n", min=1, metavar="N", help="Explain the N-th of the input.")
    ] = 1,
    show: Annotated[
        list[Show] | None, typer.Option(help="A part of the report; words by default. May be repeated.")
    ] = None,
    word: Annotated[
        list[int] | None,
        typer.Option(min=0, metavar="N", help="Walk back from this output word; the first is 0."),
    ] = None,
    reference: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Say why the translation is not this one.")
    ] = None,
    ref: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Take --reference from this file's line for the sentence."),
    ] = None,
    compare: Annotated[
        tuple[int, int] | None, typer.Option(metavar="I J", help="Contrast two of the best derivations.")
    ] = None,
    rank: Annotated[int, typer.Option(min=1, metavar="R", help="Explain the R-th best derivation.")] = 1,
    nbest: Annotated[int, typer.Option(min=1, metavar="K", help="Derivations for --show nbest.")] = 5,
    distinct: Annotated[bool, typer.Option("--distinct", help="Rank only different strings.")] = False,
    top: Annotated[int, typer.Option(min=0, metavar="N", help="Rows of a long table; 0 is all.")] = 20,
    examples: Annotated[int, typer.Option(min=1, metavar="N", help="Training pairs for each rule.")] = 2,
    scale: Annotated[float, typer.Option(min=0, max=1e6, help="Posteriors go as exp(scale * score).")] = 1.0,
    draw: Annotated[Draw | None, typer.Option(help="Write a picture in place of the report.")] = None,
    format: Annotated[
        Format | None,
        typer.Option(help="json and graphml: the graph; svg, dot, latex: a picture. -o suggests one."),
    ] = None,
    reading: Reading = Reading(),
    parsing: Parsing = Parsing(),
    overrides: Overrides = Overrides(),
    output: Output = "-",
) -> None:
    """Say why each word of one translation is where it is.

    \b
    Example: echo 'watashi wa hako wo akemasu' | treemt explain ja-en --word 1
    """
    from treemt.text import read_references, write_lines
    from treemt.translate import Explanation
    from treemt.translate.answers import Request, answer
    from treemt.workers import Workers

    format = output_format(
        format, output, Format.TEXT, **{each.value: each for each in Format}, tex=Format.LATEX
    )
    if reference and (ref or (" " not in reference and os.path.isfile(reference))):  # noqa: PTH113
        raise typer.BadParameter("give one sentence after --reference, or a file of them after --ref")
    if ref:
        reference = _pick(read_references([ref], encoding=reading.encoding)[0], sentence, ref)
    parts: list[Any] = [part.value for part in show or ()]
    request = Request(parts, word or [], reference, compare, rank, top or None, scale, examples)
    if not scale >= 0:
        raise typer.BadParameter("--scale must be a number")
    if draw and format in (Format.JSON, Format.GRAPHML):
        raise typer.BadParameter("a picture is text, svg, dot or latex")
    if (draw or format is not Format.TEXT) and not request.is_empty():
        raise typer.BadParameter("--show, --word, --reference and --compare are parts of the text report")
    translator, sentences = open_model(model, source, overrides, reading, parsing, Workers())
    chosen = _pick(sentences, sentence, source)
    explanation = Explanation(translator, chosen, request.derivations_needed(nbest), distinct=distinct)
    width = shutil.get_terminal_size((120, 24)).columns
    write_lines([answer(explanation, request, draw.value if draw else None, format.value, width)], output)


def _pick(sentences: Iterable[_Item], number: int, file: str) -> _Item:
    from treemt.text import source_name

    for chosen in islice(sentences, number - 1, None):
        return chosen
    raise TreemtError(f"{source_name(file)} has no sentence {number}")
