"""Options that several commands take together, declared once."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each parameter that is a named tuple, and hand the command the tuple."""
    groups: dict[str, Any] = {}
    shown: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if hasattr(parameter.annotation, "_fields"):
            groups[name] = parameter.annotation
            shown += inspect.signature(parameter.annotation).parameters.values()
        else:
            shown.append(parameter)

    @wraps(command)
    def call(**values: Any) -> None:
        tuples = {name: group(*map(values.pop, group._fields)) for name, group in groups.items()}
        command(**values, **tuples)

    by_keyword = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in shown]
    call.__signature__ = inspect.Signature(by_keyword)  # type: ignore[attr-defined]
    call.__annotations__ = {parameter.name: parameter.annotation for parameter in shown}
    return call
