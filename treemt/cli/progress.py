"""Progress on standard error, shown only to someone who is watching."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from treemt.workers import progress as reports

_Item = TypeVar("_Item")


def counted(items: Iterable[_Item], verb: str, output: str = "-") -> Iterator[_Item]:
    """Count sentences as they pass. Output that goes to the terminal is its own sign of progress."""
    if not sys.stderr.isatty() or (output == "-" and sys.stdout.isatty()):
        yield from items
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TimeElapsedColumn

    columns = SpinnerColumn(), f"{{task.completed:,.0f}} sentences {verb}", TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
        yield from progress.track(items)


@contextmanager
def progress_bar() -> Iterator[reports.Progress]:
    """A listener that draws one bar for the task at hand."""
    if not sys.stderr.isatty():
        yield reports.no_progress
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
        bar = progress.add_task("", total=1)
        yield lambda task, done: progress.update(bar, description=task, completed=done)
