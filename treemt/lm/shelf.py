"""Arrays that wait for a later step: in memory up to an allowance, and beyond it in a temporary file."""

import weakref
from collections.abc import Hashable, Iterator
from contextlib import ExitStack
from typing import Any, BinaryIO, NamedTuple

import numpy
from numpy.typing import NDArray

from treemt.errors import TreemtError
from treemt.text.workers import Workers


class _Spilled(NamedTuple):
    offset: int
    length: int
    dtype: numpy.dtype[Any]


class Shelf:
    def __init__(self, allowance: int, workers: Workers) -> None:
        self._room, self._workers = allowance, workers
        self._arrays: dict[Hashable, list[NDArray[Any] | _Spilled]] = {}
        self._file: BinaryIO | None = None

    def put(self, name: Hashable, array: NDArray[Any]) -> None:
        """Add a copy of an array to those of this name."""
        fits = array.nbytes <= self._room
        self._room -= array.nbytes * fits
        self._arrays.setdefault(name, []).append(array.copy() if fits else self._spill(array))

    def get(self, name: Hashable) -> Iterator[NDArray[Any]]:
        return map(self._fetch, self._arrays.get(name, []))

    def pop(self, name: Hashable) -> Iterator[NDArray[Any]]:
        return map(self._fetch, self._arrays.pop(name, []))

    def _spill(self, array: NDArray[Any]) -> _Spilled:
        try:
            if self._file is None:
                with ExitStack() as stack:
                    folder = stack.enter_context(self._workers.temporary_folder())
                    self._file = stack.enter_context((folder / "arrays").open("w+b"))
                    weakref.finalize(self, stack.pop_all().close)
            offset = self._file.seek(0, 2)
            self._file.write(numpy.ascontiguousarray(array).view(numpy.uint8).data)
            self._file.flush()
        except OSError as error:
            raise TreemtError(f"cannot write a temporary file: {error.strerror or error}") from None
        return _Spilled(offset, len(array), array.dtype)

    def _fetch(self, item: NDArray[Any] | _Spilled) -> NDArray[Any]:
        if not isinstance(item, _Spilled):
            return item
        assert self._file is not None
        self._file.seek(item.offset)
        return numpy.frombuffer(self._file.read(item.length * item.dtype.itemsize), item.dtype, item.length)
