"""`Workers.map` on a Dask cluster. The function reaches the workers through the shared file system."""

import mmap
import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from functools import lru_cache
from pathlib import Path
from typing import Any

from treemt.errors import TreemtError


def map_on_cluster(
    function: Callable[[Any], Any],
    inputs: Iterable[Any],
    scheduler: str,
    scratch: AbstractContextManager[Path],
    *,
    ahead: int,
) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise TreemtError("--scheduler needs Dask: install treemt with its `dask` extra") from None
    with scratch as folder, Client(scheduler, set_as_default=False) as client:
        _share(function, folder)
        room = max(1, sum(client.nthreads().values())) * ahead
        pending: deque[Any] = deque()
        for item in inputs:
            pending.append(client.submit(_call, folder, pickle.dumps(item), pure=False))
            if len(pending) > room:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def _share(function: Callable[[Any], Any], folder: Path) -> None:
    buffers: list[pickle.PickleBuffer] = []
    (folder / "function").write_bytes(pickle.dumps(function, 5, buffer_callback=buffers.append))
    for number, buffer in enumerate(buffers):
        (folder / f"{number}.array").write_bytes(buffer.raw())


@lru_cache(maxsize=1)
def _shared(folder: Path) -> Any:
    count = len(list(folder.glob("*.array")))
    buffers = [_mapped(folder / f"{number}.array") for number in range(count)]
    return pickle.loads((folder / "function").read_bytes(), buffers=buffers)


def _mapped(path: Path) -> mmap.mmap | bytes:
    with path.open("rb") as file:
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) if path.stat().st_size else b""


def _call(folder: Path, item: bytes) -> Any:
    return _shared(folder)(pickle.loads(item))
