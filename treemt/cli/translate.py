"""`treemt translate`"""

import json
import logging
from collections.abc import Iterable, Iterator
from enum import StrEnum
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from treemt.cli import model as shared
from treemt.cli.options import Encoding, Output, Scheduler, Scheme, SchemeOption, Scratch, Threads, workers
from treemt.cli.parse import Constituency, Lang, MaxLength, NoCache, Parser, ParserModel, Parsing, Tokenized

if TYPE_CHECKING:
    from treemt.experiment import Translation

logger = logging.getLogger(__name__)


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    DERIVATION = "derivation"


def translate(
    model: shared.ModelName,
    source: shared.Sentences = "-",
    rules: shared.RulesOption = None,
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
    threads: Threads = 1,
    scheduler: Scheduler = None,
    scratch: Scratch = None,
    output: Output = "-",
    encoding: Encoding = None,
) -> None:
    """Translate each sentence with a trained model or a grammar.

    Example: echo 'watashi wa hako wo akemasu' | treemt translate ja-en
    """
    from treemt.cli.progress import counted
    from treemt.text import write_lines

    parsing = Parsing(lang, parser, parser_model, tokenized, constituency, max_length, no_cache)
    overrides = shared.Overrides(
        grammars or [], reverse, weights, lm, glue, pass_through, span_limit, pop_limit
    )
    reading = shared.Reading(rules, parsing, scheme, lowercase, tokenize, trees, encoding)
    using = workers(threads, None, scheduler, scratch)
    translator, sentences = shared.open_model(model, overrides, source, reading, using)
    write = partial(_written, format, listed=nbest is not None)
    results = translator.map(write, sentences, k=nbest or 1, distinct=distinct, workers=using)
    write_lines(_lines(counted(results, "translated", output)), output)


def _written(
    format: Format, number: int, translations: list["Translation"], *, listed: bool
) -> tuple[list[str], str]:
    """A sentence's lines, and why it failed if it did."""
    if format is Format.JSON:
        lines = [json.dumps({"id": number, **each.to_json()}, ensure_ascii=False) for each in translations]
    elif format is Format.DERIVATION:
        lines = [each.explain() + "\n" for each in translations]
    else:
        lines = [each.nbest_line(number) if listed else each.text for each in translations]
    return lines, str(translations[0].failure or "")


def _lines(results: Iterable[tuple[list[str], str]]) -> Iterator[str]:
    number = failures = 0
    for number, (lines, failure) in enumerate(results):
        if failure:
            failures += 1
            logger.warning("sentence %d: %s", number + 1, failure)
        yield from lines
    if failures:
        message = "%d of %d sentences have no parse and were left blank; --glue --pass-through covers any"
        logger.warning(message, failures, number + 1)
