"""Rows of unequal length in one flat array."""

from typing import Any, NamedTuple

import numpy
from numpy.typing import NDArray


class Ragged(NamedTuple):
    """Row n is `values[starts[n]:starts[n + 1]]`."""

    starts: NDArray[numpy.int64]
    values: NDArray[Any]

    @staticmethod
    def gather(values: NDArray[Any], starts: NDArray[Any], ends: NDArray[Any]) -> "Ragged":
        """The given slices of `values`, as rows."""
        new_starts = _starts(ends - starts)
        places = numpy.repeat(starts - new_starts[:-1], ends - starts) + numpy.arange(new_starts[-1])
        return Ragged(new_starts, values[places])

    def lengths(self) -> NDArray[numpy.int64]:
        return numpy.diff(self.starts)

    def take(self, rows: NDArray[Any]) -> "Ragged":
        return Ragged.gather(self.values, self.starts[rows], self.starts[rows + 1])

    def tally(self, marks: NDArray[numpy.bool_]) -> NDArray[numpy.int64]:
        """For each row, how many of its values are marked."""
        return numpy.diff(_starts(marks)[self.starts])

    def row_of_value(self) -> NDArray[numpy.int64]:
        return numpy.repeat(numpy.arange(len(self.starts) - 1), self.lengths())


def _starts(lengths: NDArray[Any]) -> NDArray[numpy.int64]:
    starts = numpy.zeros(len(lengths) + 1, numpy.int64)
    numpy.cumsum(lengths, out=starts[1:])
    return starts
