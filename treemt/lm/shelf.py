"""Named lists of arrays that wait for a later step: in memory up to an allowance, and then in a file."""

import weakref
from collections.abc import Hashable, Iterator
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from treemt.errors import TreemtError
from treemt.workers import Workers
from treemt.workers.spilling import Kept, spill


class NamedShelf:
    def __init__(self, allowance: int, workers: Workers) -> None:
        self._room, self._workers = allowance, workers
        self._arrays: dict[Hashable, list[Kept]] = {}

    def put(self, name: Hashable, array: NDArray[Any]) -> None:
        """Add a copy of an array to those of this name."""
        fits = array.nbytes <= self._room
        self._room -= array.nbytes * fits
        try:
            self._arrays.setdefault(name, []).append(array.copy() if fits else spill(array, self._path))
        except OSError as error:
            raise TreemtError(f"cannot write a temporary file: {error.strerror or error}") from None

    def get(self, name: Hashable) -> Iterator[NDArray[Any]]:
        for kept in self._arrays.get(name, []):
            yield kept[:]

    def pop(self, name: Hashable) -> Iterator[NDArray[Any]]:
        for kept in self._arrays.pop(name, []):
            yield kept[:]

    @cached_property
    def _path(self) -> Path:
        """The file lasts as long as the shelf, which a listing hands on to its user."""
        weakref.finalize(self, (stack := ExitStack()).close)
        return stack.enter_context(self._workers.temporary_folder()) / "arrays"
