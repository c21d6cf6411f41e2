"""Arrays that are set aside for later: as they are while there is room, and then in files."""

import secrets
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy
from numpy.typing import NDArray


@dataclass(frozen=True)
class Spilled:
    """Slices like the flat array that it stands for. It is read, not mapped, and so takes no memory."""

    path: Path
    offset: int
    dtype: numpy.dtype[Any]
    size: int

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, rows: slice) -> NDArray[Any]:
        start, stop, _ = rows.indices(self.size)
        values = numpy.empty(stop - start, self.dtype)
        with self.path.open("rb") as file:
            file.seek(self.offset + start * self.dtype.itemsize)
            if file.readinto(values.view(numpy.uint8).data) != values.nbytes:
                raise OSError(f"{self.path.name} was cut short")
        return values


Kept: TypeAlias = Spilled | NDArray[Any]


@dataclass
class Space:
    """`free` bytes of memory, which threads share, and a folder for all beyond them."""

    folder: Path
    free: int


class Shelf:
    """Its file has a new name, so that a task may be run twice."""

    def __init__(self, space: Space) -> None:
        self._space, self.path = space, space.folder / secrets.token_hex(8)

    def put(self, values: NDArray[Any]) -> Kept:
        flat = numpy.ascontiguousarray(values).reshape(-1)
        if flat.nbytes <= self._space.free:
            self._space.free = max(0, self._space.free - flat.nbytes)
            return flat
        return spill(flat, self.path)


def spill(values: NDArray[Any], path: Path) -> Spilled:
    """Append a flat array to a file."""
    with path.open("ab") as file:
        offset = file.tell()
        file.write(numpy.ascontiguousarray(values).view(numpy.uint8).data)
    return Spilled(path, offset, values.dtype, len(values))
