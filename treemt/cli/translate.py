"""`treemt translate`"""

import json
import logging
from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from treemt.cli.options import Encoding, Output, Scheme, SchemeOption, Threads
from treemt.cli.parse import Constituency, Lang, MaxLength, NoCache, Parser, ParserModel, Parsing, Tokenized

if TYPE_CHECKING:
    from treemt.experiment import Translation

logger = logging.getLogger(__name__)


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    DERIVATION = "derivation"


def translate(
    model: Annotated[
        str,
        typer.Argument(
            metavar="MODEL",
            help="A model directory, grammar, shipped name, cdec.ini, moses.ini or joshua.config.",
        ),
    ],
    source: Annotated[
        str,
        typer.Argument(
            metavar="[INPUT]", help="Text, or trees for a model that takes them; - is standard input."
        ),
    ] = "-",
    rules: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Restructure trees, read or parsed, with these rules first."),
    ] = None,
    lang: Lang = None,
    parser: Parser = None,
    parser_model: ParserModel = None,
    tokenized: Tokenized = False,
    constituency: Constituency = False,
    max_length: MaxLength = None,
    no_cache: NoCache = False,
    scheme: SchemeOption = Scheme.AUTO,
    nbest: Annotated[
        int | None, typer.Option(min=1, metavar="K", help="Write the K best derivations.")
    ] = None,
    distinct: Annotated[
        bool, typer.Option("--distinct", help="With --nbest, skip repeated strings.")
    ] = False,
    format: Annotated[Format, typer.Option(help="What to write for each translation.")] = Format.TEXT,
    grammars: Annotated[
        list[str] | None,
        typer.Option("--grammar", metavar="FILE", help="Add these rules to the model; may be repeated."),
    ] = None,
    reverse: Annotated[bool, typer.Option("--reverse", help="Run a grammar from target to source.")] = False,
    weights: Annotated[str | None, typer.Option(metavar="FILE", help="Feature weights, one a line.")] = None,
    lm: Annotated[
        str | None, typer.Option(metavar="ARPA", help="A language model of the target side.")
    ] = None,
    glue: Annotated[bool | None, typer.Option(help="String partial parses together.")] = None,
    pass_through: Annotated[bool | None, typer.Option(help="Let any word be copied to the output.")] = None,
    span_limit: Annotated[int | None, typer.Option(min=1, help="The most words that a rule covers.")] = None,
    pop_limit: Annotated[int | None, typer.Option(min=1, help="Candidates for each label and span.")] = None,
    lowercase: Annotated[bool, typer.Option("--lowercase", help="Lowercase words after any rules.")] = False,
    tokenize: Annotated[bool, typer.Option("--tokenize", help="Tokenise the input.")] = False,
    trees: Annotated[
        bool, typer.Option("--trees", help="The input is trees, whatever it looks like.")
    ] = False,
    threads: Threads = 1,
    output: Output = "-",
    encoding: Encoding = None,
) -> None:
    """Translate each sentence by parsing it with a synchronous grammar.

    Example: echo 'watashi wa hako wo akemasu' | treemt translate ja-en
    """
    from treemt.cli.progress import counted
    from treemt.experiment import Translator
    from treemt.text import write_lines
    from treemt.text.preparing import Preparation

    parsing = Parsing(lang, parser, parser_model, tokenized, constituency, max_length, no_cache)
    preparation = Preparation(tokenize, casing="lower" if lowercase else "keep")
    translator = Translator(
        model,
        rules,
        parser=parsing.pipeline(scheme),
        preparation=preparation if tokenize or lowercase else None,
        grammars=grammars or (),
        reverse=reverse,
        weights=weights,
        lm=lm,
        glue=glue,
        pass_through=pass_through,
        span_limit=span_limit,
        pop_limit=pop_limit,
    )
    sentences = translator.frontend.read(source, encoding=encoding, trees=trees, scheme=scheme.value)
    results = translator.translate_all(sentences, k=nbest or 1, distinct=distinct, threads=threads)
    write_lines(_lines(counted(results, "translated", output), format, listed=nbest is not None), output)


def _lines(results: Iterable[list["Translation"]], format: Format, *, listed: bool) -> Iterator[str]:
    number = failures = 0
    for number, translations in enumerate(results):
        if failure := translations[0].failure:
            failures += 1
            logger.warning("sentence %d: %s", number + 1, failure)
        for translation in translations:
            if format is Format.JSON:
                yield json.dumps({"id": number, **translation.to_json()}, ensure_ascii=False)
            elif format is Format.DERIVATION:
                yield translation.explain() + "\n"
            else:
                yield translation.nbest_line(number) if listed else translation.text
    if failures:
        message = "%d of %d sentences have no parse and were left blank; --glue --pass-through covers any"
        logger.warning(message, failures, number + 1)
