"""Walk through files whose lines belong together."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from treemt.errors import InputError, Location

_First = TypeVar("_First")
_Second = TypeVar("_Second")


def in_step(
    first: Iterable[_First], second: Iterable[_Second], names: tuple[str, str]
) -> Iterator[tuple[_First, _Second]]:
    """Like `zip`, but files of different lengths are refused."""
    left, right, count = iter(first), iter(second), 0
    for one in left:
        for other in right:
            yield one, other
            break
        else:
            check_same_length((count + 1 + sum(1 for _ in left), count), names)
        count += 1
    check_same_length((count, count + sum(1 for _ in right)), names)


def check_same_length(counts: tuple[int, int], names: tuple[str, str]) -> None:
    if counts[0] != counts[1]:
        message = f"{names[0]} has {counts[0]:,} sentences but {names[1]} has {counts[1]:,}"
        raise InputError(message, Location(names[counts[0] < counts[1]], min(counts) + 1))
