"""`treemt explain`"""

import shutil
from enum import StrEnum
from itertools import islice
from typing import Annotated, Any

import typer

from treemt.cli.groups import with_groups
from treemt.cli.model import ModelName, Overrides, Reading, Sentences, open_model
from treemt.cli.options import Output
from treemt.cli.parse import Parsing
from treemt.errors import TreemtError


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
        Format, typer.Option(help="json and graphml write the graph; svg, dot and latex a picture.")
    ] = Format.TEXT,
    reading: Reading = Reading(),
    parsing: Parsing = Parsing(),
    overrides: Overrides = Overrides(),
    output: Output = "-",
) -> None:
    """Say why each word of one translation is where it is.

    \b
    Example: echo 'watashi wa hako wo akemasu' | treemt explain ja-en --word 1
    """
    from treemt.text import source_name, write_lines
    from treemt.translate import Explanation
    from treemt.translate.answers import Request, answer
    from treemt.workers import Workers

    parts: list[Any] = [part.value for part in show or ()]
    request = Request(model, parts, word or [], reference, compare, rank, top or None, scale, examples)
    if not scale >= 0:
        raise typer.BadParameter("--scale must be a number")
    if draw and format in (Format.JSON, Format.GRAPHML):
        raise typer.BadParameter("a picture is text, svg, dot or latex")
    if (draw or format is not Format.TEXT) and not request.is_empty():
        raise typer.BadParameter("--show, --word, --reference and --compare are parts of the text report")
    translator, sentences = open_model(model, source, overrides, reading, parsing, Workers())
    if (chosen := next(islice(sentences, sentence - 1, None), None)) is None:
        raise TreemtError(f"{source_name(source)} has no sentence {sentence}")
    explanation = Explanation(translator, chosen, request.derivations_needed(nbest), distinct=distinct)
    width = shutil.get_terminal_size((120, 24)).columns
    write_lines([answer(explanation, request, draw.value if draw else None, format.value, width)], output)
