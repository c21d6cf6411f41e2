"""`treemt explain`"""

import json
import shutil
from collections.abc import Iterator
from enum import StrEnum
from itertools import islice
from typing import TYPE_CHECKING, Annotated, NamedTuple, cast

import typer

from treemt.cli import model as shared
from treemt.cli.options import Encoding, Output, Scheme, SchemeOption
from treemt.cli.parse import Constituency, Lang, MaxLength, NoCache, Parser, ParserModel, Parsing, Tokenized
from treemt.errors import TreemtError

if TYPE_CHECKING:
    from treemt.experiment.explaining import Explanation
    from treemt.view import Picture
    from treemt.view.picture import PictureFormat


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


class _Request(NamedTuple):
    model: str
    show: list[Show]
    words: list[int]
    reference: str | None
    compare: tuple[int, int] | None
    rank: int
    top: int | None
    scale: float
    examples: int

    def is_empty(self) -> bool:
        return not (self.show or self.words or self.compare) and self.reference is None


def explain(
    model: shared.ModelName,
    source: shared.Sentences = "-",
    sentence: Annotated[int, typer.Option(min=1, metavar="N", help="Explain the N-th of the input.")] = 1,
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
    rules: shared.RulesOption = None,
    lang: Lang = None,
    parser: Parser = None,
    parser_model: ParserModel = None,
    tokenized: Tokenized = False,
    constituency: Constituency = False,
    max_length: MaxLength = None,
    no_cache: NoCache = False,
    scheme: SchemeOption = Scheme.AUTO,
    grammars: shared.Grammars = None,
    reverse: shared.Reverse = False,
    weights: shared.Weights = None,
    lm: shared.Lm = None,
    glue: shared.Glue = None,
    pass_through: shared.PassThrough = None,
    span_limit: shared.SpanLimit = None,
    pop_limit: shared.PopLimit = None,
    lowercase: shared.Lowercase = False,
    tokenize: shared.Tokenize = False,
    trees: shared.AsTrees = False,
    output: Output = "-",
    encoding: Encoding = None,
) -> None:
    """Say why each word of one sentence's translation is where it is.

    Example: echo 'watashi wa hako wo akemasu' | treemt explain ja-en --word 1
    """
    from treemt.experiment.explaining import Explanation
    from treemt.text import source_name, write_lines

    request = _Request(model, show or [], word or [], reference, compare, rank, top or None, scale, examples)
    _check_usage(request, draw, format)
    parsing = Parsing(lang, parser, parser_model, tokenized, constituency, max_length, no_cache)
    overrides = shared.Overrides(
        grammars or [], reverse, weights, lm, glue, pass_through, span_limit, pop_limit
    )
    reading = shared.Reading(rules, parsing, scheme, lowercase, tokenize, trees, encoding)
    translator, sentences = shared.open_model(model, overrides, source, reading)
    if (chosen := next(islice(sentences, sentence - 1, None), None)) is None:
        raise TreemtError(f"{source_name(source)} has no sentence {sentence}")
    k = max(rank, nbest if Show.NBEST in request.show else 1, *(compare or ()))
    write_lines(
        [_result(Explanation(translator, chosen, k, distinct=distinct), request, draw, format)], output
    )


def _check_usage(request: _Request, draw: Draw | None, format: Format) -> None:
    if not request.scale >= 0:
        raise typer.BadParameter("--scale must be a number")
    if draw and format in (Format.JSON, Format.GRAPHML):
        raise typer.BadParameter("a picture is text, svg, dot or latex")
    if (draw or format is not Format.TEXT) and not request.is_empty():
        raise typer.BadParameter("--show, --word, --reference and --compare are parts of the text report")


def _result(explanation: "Explanation", request: _Request, draw: Draw | None, format: Format) -> str:
    from treemt.derivations import provenance_to_graphml, provenance_to_json

    if format is Format.JSON:
        return json.dumps(provenance_to_json(explanation.graph(request.rank)), ensure_ascii=False)
    if format is Format.GRAPHML:
        return provenance_to_graphml(explanation.graph(request.rank))
    if draw or format is not Format.TEXT:
        picture = _picture(explanation, request, draw or Draw.TREES)
        return picture.render(
            cast("PictureFormat", format.value), width=shutil.get_terminal_size((120, 24))[0]
        )
    return "\n\n".join(
        _report(explanation, request._replace(show=[Show.WORDS]) if request.is_empty() else request)
    )


def _picture(explanation: "Explanation", request: _Request, draw: Draw) -> "Picture":
    from treemt import view

    if draw is Draw.RESTRUCTURING:
        if explanation.best.restructuring is None:
            raise TreemtError("this model does not restructure its input; give it rules with --rules")
        return view.restructuring_picture(explanation.best.restructuring, explanation.best.prepared.parse)
    if draw is Draw.CHART:
        return view.chart_picture(explanation.best.source, explanation.chart(request.scale))
    derivation = explanation.translation(request.rank).derivation
    if draw is Draw.TREES:
        return view.derivation_picture(derivation)
    return view.alignment_picture(
        derivation.graph["original"], derivation.graph["target"], derivation.alignment()
    )


def _report(explanation: "Explanation", request: _Request) -> Iterator[str]:
    from treemt.view import explanation as reports

    # A sentence without a parse can still be compared with a reference.
    only_diagnosis = explanation.best.failure and request.reference is not None
    translation = explanation.best if only_diagnosis else explanation.translation(request.rank)
    yield reports.stages_report(translation.stages())
    if not only_diagnosis:
        yield from (reports.trace_report(explanation.graph(request.rank), at) for at in request.words)
        yield from (_part(explanation, request, part) for part in dict.fromkeys(request.show))
        has_rival = Show.NBEST in request.show and len(explanation.nbest) > 1
        if ranks := request.compare or ((1, max(request.rank, 2)) if has_rival else None):
            first, second = (explanation.translation(rank).derivation for rank in ranks)
            names = f"rank {ranks[0]}", f"rank {ranks[1]}"
            yield reports.differences_report(first, second, explanation.differences(*ranks), names)
    if request.reference is not None:
        yield reports.diagnosis_report(explanation.diagnose(request.reference), explanation.best.derivation)


def _part(explanation: "Explanation", request: _Request, part: Show) -> str:
    from treemt.experiment.explaining import load_training_pairs
    from treemt.view import explanation as reports

    words, derivation = explanation.best.source, explanation.translation(request.rank).derivation
    match part:
        case Show.WORDS:
            return reports.words_report(explanation.graph(request.rank))
        case Show.STEPS:
            return reports.steps_report(derivation)
        case Show.CHART:
            return reports.chart_report(words, explanation.chart(request.scale), request.top)
        case Show.NBEST:
            return reports.nbest_report([each.derivation for each in explanation.nbest])
        case Show.POSTERIORS:
            rules, cells = explanation.posteriors(request.scale), explanation.chart(request.scale)
            return reports.posteriors_report(words, rules, cells, request.top)
        case Show.EXAMPLES:
            found = explanation.examples(load_training_pairs(request.model), request.examples, request.rank)
            return reports.examples_report(derivation, found)
