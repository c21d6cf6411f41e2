"""`treemt translate`"""

from enum import StrEnum
from functools import partial
from typing import Annotated

import typer

from treemt.cli.groups import with_groups
from treemt.cli.model import ModelName, Overrides, Reading, Sentences, open_model
from treemt.cli.options import Cores, Output, output_format
from treemt.cli.parse import Parsing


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
    format: Annotated[
        Format | None, typer.Option(help="By default text, or json if -o ends in .json or .jsonl.")
    ] = None,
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
    from treemt.translate.printing import lines_of, printed

    using = cores.workers()
    translator, sentences = open_model(model, source, overrides, reading, parsing, using)
    format = output_format(format, output, Format.TEXT, json=Format.JSON, jsonl=Format.JSON)
    write = partial(printed, format.value, listed=nbest is not None)
    results = translator.map(write, sentences, k=nbest or 1, distinct=distinct, workers=using)
    write_lines(lines_of(counted(results, "translated", output)), output)
