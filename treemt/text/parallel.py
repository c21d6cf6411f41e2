"""Walk through files whose lines belong together."""

from collections.abc import Iterable, Iterator, Sized
from itertools import chain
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
            _refuse_surplus(count, chain([one], left), 0, names)
        count += 1
    _refuse_surplus(count, right, 1, names)


def check_same_lines(first: Iterable[str], second: Iterable[str], names: tuple[str, str]) -> None:
    for _ in in_step(first, second, names):
        pass


def check_same_length(counts: tuple[int, int], names: tuple[str, str], *, ends_blank: bool = False) -> None:
    """Even blank lines at the end are refused: a line that is one too many may have pushed them there."""
    if counts[0] != counts[1]:
        longer = names[counts[0] < counts[1]]
        message = f"{names[0]} has {counts[0]:,} sentences but {names[1]} has {counts[1]:,}"
        advice = f"; {longer} has only blank lines from here on, so remove them if they are stray"
        raise InputError(message + advice * ends_blank, Location(longer, min(counts) + 1))


def _refuse_surplus(count: int, surplus: Iterable[object], side: int, names: tuple[str, str]) -> None:
    counts, ends_blank = [count, count], True
    for item in surplus:
        counts[side] += 1
        content = item.strip(" \t") if isinstance(item, str) else item
        ends_blank = ends_blank and isinstance(content, Sized) and not len(content)
    check_same_length((counts[0], counts[1]), names, ends_blank=ends_blank)
