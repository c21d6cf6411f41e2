"""One file of named arrays and plain data, versioned, checksummed and memory-mapped.

Layout: a magic line, the arrays (little-endian, each aligned to 64 bytes), a JSON index, and a footer with
the index's length and the CRC-32 of all before it. Kernels trust what they are given, so the checksum is
verified on every load.
"""

import json
import mmap
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy
from numpy.lib.format import descr_to_dtype, dtype_to_descr
from numpy.typing import NDArray

from treemt.errors import InputError, Location, TreemtError
from treemt.text.reading import Source
from treemt.text.writing import replace_when_whole

MAGIC = b"treemt arrays\n"

_ALIGNMENT = 64
_FOOTER = struct.Struct("<QI")
_CHUNK_BYTES = 1 << 20


class Stored(NamedTuple):
    arrays: dict[str, NDArray[Any]]
    data: dict[str, Any]


def is_store(path: Source) -> bool:
    """Whether this is a file of arrays, of any kind."""
    if not Path(path).is_file():  # Peeking would take bytes from a pipe.
        return False
    with Path(path).open("rb") as file:
        return file.read(len(MAGIC)) == MAGIC


def save_store(path: Source, kind: str, version: int, stored: Stored) -> None:
    """`kind` names what the file holds, such as "language model"; `version` is that of its layout."""
    try:
        with replace_when_whole(Path(path)) as file:
            checksum = 0
            for piece in _pieces(kind, version, stored):
                file.write(piece)
                checksum = zlib.crc32(piece, checksum)
            file.write(_FOOTER.pack(len(piece), checksum))
    except OSError as error:
        raise TreemtError(f"cannot write {path}: {error.strerror or error}") from None


def load_store(path: Source, kind: str, version: int) -> Stored:
    """Map a file's arrays, read-only. A damaged file, another kind or a newer version is refused."""
    where = Location(str(path))
    try:
        with Path(path).open("rb") as file:
            if file.read(len(MAGIC)) != MAGIC:
                raise InputError(f"not a treemt {kind}", where)
            mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
            end = len(mapped) - _FOOTER.size
            index_length, expected = _FOOTER.unpack(mapped[-_FOOTER.size :])
            file.seek(checksum := 0)
            for start in range(0, end, _CHUNK_BYTES):  # Read, not mapped, so that it takes no memory.
                checksum = zlib.crc32(file.read(min(_CHUNK_BYTES, end - start)), checksum)
        if checksum != expected:
            raise ValueError("wrong checksum")
        index = json.loads(mapped[end - index_length : end])
        if index["kind"] != kind:
            raise InputError(f"expected a {kind}, but this is a {index['kind']}", where)
        if index["version"] > version:
            raise InputError(f"this {kind} is format version {index['version']}; upgrade treemt", where)
        arrays = {name: _map(mapped, **entry) for name, entry in index["arrays"].items()}
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror or error}", where) from None
    except (LookupError, TypeError, ValueError):
        raise InputError(f"the {kind} is cut short or damaged; copy or make it again", where) from None
    return Stored(arrays, index["data"])


def _pieces(kind: str, version: int, stored: Stored) -> Iterator[bytes | memoryview]:
    yield MAGIC
    offset, entries = len(MAGIC), {}
    for name, array in stored.arrays.items():
        yield (padding := bytes(-offset % _ALIGNMENT))
        offset += len(padding)
        entries[name] = {"dtype": dtype_to_descr(array.dtype), "shape": array.shape, "offset": offset}
        yield numpy.ascontiguousarray(array).reshape(-1).view(numpy.uint8).data
        offset += array.nbytes
    yield json.dumps({"kind": kind, "version": version, "arrays": entries, "data": stored.data}).encode()


def _map(mapped: mmap.mmap, dtype: Any, shape: list[int], offset: int) -> NDArray[Any]:
    fields: Any = dtype if isinstance(dtype, str) else [tuple(field) for field in dtype]
    return numpy.frombuffer(mapped, descr_to_dtype(fields), int(numpy.prod(shape)), offset).reshape(shape)
