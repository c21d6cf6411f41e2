"""Options that several commands share."""

from typing import Annotated

import typer

Output = Annotated[
    str, typer.Option("--output", "-o", metavar="FILE", help="Write here, not to standard output.")
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The input's encoding, if detection gets it wrong.")
]
Threads = Annotated[int, typer.Option(min=1, help="Threads to use. The output is the same for any number.")]
