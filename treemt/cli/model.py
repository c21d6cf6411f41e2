"""The options by which `translate` and `explain` choose a model and read its input."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from treemt.cli.options import Scheme
from treemt.cli.parse import Parsing

if TYPE_CHECKING:
    from treemt.experiment import Translator
    from treemt.experiment.frontend import Sentence
    from treemt.text import Workers

ModelName = Annotated[
    str,
    typer.Argument(
        metavar="MODEL",
        help="A model directory, grammar, shipped name, cdec.ini, moses.ini or joshua.config.",
    ),
]
Sentences = Annotated[
    str,
    typer.Argument(
        metavar="[INPUT]", help="Text, or trees for a model that takes them; - is standard input."
    ),
]
RulesOption = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="Restructure trees, read or parsed, with these rules first."),
]
Grammars = Annotated[
    list[str] | None,
    typer.Option("--grammar", metavar="FILE", help="Add these rules to the model; may be repeated."),
]
Reverse = Annotated[bool, typer.Option("--reverse", help="Run a grammar from target to source.")]
Weights = Annotated[str | None, typer.Option(metavar="FILE", help="Feature weights, one a line.")]
Lm = Annotated[str | None, typer.Option(metavar="ARPA", help="A language model of the target side.")]
Glue = Annotated[bool | None, typer.Option(help="String partial parses together.")]
PassThrough = Annotated[bool | None, typer.Option(help="Let any word be copied to the output.")]
SpanLimit = Annotated[int | None, typer.Option(min=1, help="The most words that a rule covers.")]
PopLimit = Annotated[int | None, typer.Option(min=1, help="Candidates for each label and span, or stack.")]
Lowercase = Annotated[bool, typer.Option("--lowercase", help="Lowercase words after any rules.")]
Tokenize = Annotated[bool, typer.Option("--tokenize", help="Tokenise the input.")]
AsTrees = Annotated[bool, typer.Option("--trees", help="The input is trees, whatever it looks like.")]


class Overrides(NamedTuple):
    """The options of `load_model`."""

    grammars: list[str]
    reverse: bool
    weights: str | None
    lm: str | None
    glue: bool | None
    pass_through: bool | None
    span_limit: int | None
    pop_limit: int | None


class Reading(NamedTuple):
    """What happens to the input before the decoder."""

    rules: str | None
    parsing: Parsing
    scheme: Scheme
    lowercase: bool
    tokenize: bool
    trees: bool
    encoding: str | None


def open_model(
    model: str, overrides: Overrides, source: str, reading: Reading, workers: "Workers | None" = None
) -> tuple["Translator", Iterator["Sentence"]]:
    from treemt.experiment import Translator
    from treemt.text import Workers
    from treemt.text.preparing import Preparation

    preparation = Preparation(reading.tokenize, casing="lower" if reading.lowercase else "keep")
    options: dict[str, Any] = overrides._asdict()
    parser = reading.parsing.pipeline(reading.scheme)
    translator = Translator(model, reading.rules, parser=parser, preparation=preparation, **options)
    sentences = translator.frontend.read(
        source,
        encoding=reading.encoding,
        trees=reading.trees,
        scheme=reading.scheme.value,
        workers=workers or Workers(),
    )
    return translator, sentences
