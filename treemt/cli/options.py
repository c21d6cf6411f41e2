"""Options that several commands share."""

from enum import StrEnum
from pathlib import PurePath
from typing import Annotated

import typer

Output = Annotated[
    str, typer.Option("--output", "-o", metavar="FILE", help="Write here, not to standard output.")
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The input's encoding, if detection gets it wrong.")
]
Threads = Annotated[int, typer.Option(min=1, help="Threads to use. The output is the same for any number.")]
Trees = Annotated[
    str,
    typer.Argument(
        metavar="[TREES]", help="Brackets, CoNLL-U, NEGRA export or TIGER-XML; - is standard input."
    ),
]


class Scheme(StrEnum):
    AUTO = "auto"
    TIGER = "tiger"
    GENERIC = "generic"


class TreeFormat(StrEnum):
    BRACKETS = "brackets"
    CONLLU = "conllu"
    EXPORT = "export"
    EXPORT3 = "export3"
    TIGERXML = "tigerxml"


SchemeOption = Annotated[
    Scheme, typer.Option("--scheme", help="How dependencies become phrases; auto is tiger for German.")
]
TreeFormatOption = Annotated[
    TreeFormat | None,
    typer.Option("--format", "--to", help="By default, what the name after -o suggests, or else brackets."),
]


def tree_format(chosen: TreeFormat | None, output: str) -> TreeFormat:
    by_suffix = {".conllu": TreeFormat.CONLLU, ".export": TreeFormat.EXPORT, ".xml": TreeFormat.TIGERXML}
    suggested = [by_suffix[suffix] for suffix in PurePath(output).suffixes if suffix in by_suffix]
    return chosen or (suggested[-1] if suggested else TreeFormat.BRACKETS)
