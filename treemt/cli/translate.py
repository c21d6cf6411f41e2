"""`treemt translate`"""

import json
import logging
from collections.abc import Iterable, Iterator
from enum import StrEnum
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from treemt.cli.groups import with_groups
from treemt.cli.model import ModelName, Overrides, Reading, Sentences, open_model
from treemt.cli.options import (
    Cores,
    Output,
)
from treemt.cli.parse import Parsing

if TYPE_CHECKING:
    from treemt.experiment import Translation

logger = logging.getLogger(__name__)


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    DERIVATION = "derivation"


@with_groups
def translate(
    model: ModelName,
    source: Sentences = "-",
    reading: Reading = Reading(),
    parsing: Parsing = Parsing(),
    nbest: Annotated[
        int | None, typer.Option(min=1, metavar="K", help="Write the K best derivations.")
    ] = None,
    distinct: Annotated[
        bool, typer.Option("--distinct", help="With --nbest, skip repeated strings.")
    ] = False,
    format: Annotated[Format, typer.Option(help="What to write for each translation.")] = Format.TEXT,
    overrides: Overrides = Overrides(),
    cores: Cores = Cores(),
    output: Output = "-",
) -> None:
    """Translate each sentence with a trained model or a grammar.

    \b
    Example: echo 'watashi wa hako wo akemasu' | treemt translate ja-en
    """
    from treemt.cli.progress import counted
    from treemt.text import write_lines

    using = cores.workers()
    translator, sentences = open_model(model, source, overrides, reading, parsing, using)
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
