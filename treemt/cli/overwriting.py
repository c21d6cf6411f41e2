"""Refuse a command whose output would replace one of its own inputs, or another of its outputs."""

import os
from collections.abc import Callable, Iterator, Mapping
from enum import Enum
from functools import wraps
from pathlib import Path
from typing import Any

import typer

from treemt.errors import TreemtError

_OUTPUTS = ("output", "save", "lexicon", "sheet", "reordering_table")
# Parameters whose text is no file's name, even if a file has it: `--lang de -o de`.
_NOT_FILES = ("lang", "language", "languages", "metrics", "only", "pattern", "reference", "search", "system")


def protect_inputs(app: typer.Typer) -> None:
    """For every command that is registered by now."""
    for command in app.registered_commands:
        command.callback = command.callback and _protected(command.callback)
    for group in app.registered_groups:
        if group.typer_instance:
            protect_inputs(group.typer_instance)


def _protected(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def run(**values: Any) -> None:
        _check(values)
        command(**values)

    return run


def _check(values: Mapping[str, Any]) -> None:
    outputs = [path for name in _OUTPUTS for path in _paths(values.get(name))]
    inputs = [path for name in values.keys() - {*_OUTPUTS, *_NOT_FILES} for path in _paths(values[name])]
    for number, output in enumerate(outputs):
        if os.path.isfile(output) and any(_is_same(output, path) for path in inputs):  # noqa: PTH113
            raise TreemtError(f"{output} is an input too, and would be replaced; name another output")
        if str(output) != os.devnull and os.path.realpath(output) in map(os.path.realpath, outputs[:number]):
            raise TreemtError(f"{output} is named for two outputs; give each a file of its own")


def _paths(value: Any) -> Iterator[Path]:
    for item in value if isinstance(value, list | tuple) else [value]:
        if isinstance(item, str | Path) and not isinstance(item, Enum) and item != "-":
            yield Path(item)


def _is_same(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except (OSError, ValueError):
        return False
