"""`treemt download`"""

from enum import StrEnum
from typing import Annotated

import typer


class Name(StrEnum):
    MULTI30K = "multi30k"


def download(
    name: Annotated[Name, typer.Argument(metavar="NAME", help="multi30k: German-English captions, 4 MB.")],
    folder: Annotated[str, typer.Argument(metavar="FOLDER", help="Where to put train, dev and test files.")],
    base_url: Annotated[
        str | None, typer.Option(metavar="URL", help="A mirror that has the same files, by the same names.")
    ] = None,
) -> None:
    """Download a public corpus, and verify its checksums.

    \b
    Example: treemt download multi30k data/multi30k
    """
    from treemt.experiment import datasets
    from treemt.text import write_lines

    dataset = datasets.DATASETS[name.value]
    typer.echo(f"treemt: {dataset.credit}", err=True)
    paths = datasets.download(
        dataset,
        folder,
        base_url=base_url,
        on_file=lambda url: typer.echo(f"treemt: fetching {url}", err=True),
    )
    write_lines(map(str, paths))
