"""How long work reports on itself, without knowing who listens."""

from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[str, float], None]
"""Called with what is being done, and the share of it that is finished."""


def no_progress(task: str, done: float) -> None:
    """The listener for when nobody watches."""
