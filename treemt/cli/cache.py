"""`treemt cache`"""

from typing import Annotated

import typer


def cache(clear: Annotated[bool, typer.Option("--clear", help="Delete them.")] = False) -> None:
    """Show where parses are cached and how much space they take.

    \b
    Example: treemt cache --clear
    """
    from treemt.parsers.cache import cached_bytes, clear_cache, default_folder
    from treemt.text import write_lines

    folder = default_folder()
    if clear:
        clear_cache(folder)
    write_lines([f"{folder}: {cached_bytes(folder) / 1e6:,.1f} MB of parses"])
