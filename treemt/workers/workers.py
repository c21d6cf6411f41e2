"""What long work may use: threads or a cluster, memory, and a folder to spill into."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar

from treemt.errors import TreemtError
from treemt.workers.threads import map_in_order

_Input = TypeVar("_Input")
_Output = TypeVar("_Output")

_UNITS = {"k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}


@dataclass(frozen=True)
class Workers:
    """No field changes a result."""

    threads: int = 1
    memory: int = 4 * 2**30
    """Bytes that a training stage may hold, over all its threads. What does not fit goes to `scratch`."""
    scheduler: str | None = None
    """The address of a Dask scheduler, whose workers then take the place of the threads."""
    scratch: Path | None = None
    """A folder for temporary files, which a cluster's workers must see under the same name."""

    def __post_init__(self) -> None:
        if self.threads < 1 or self.memory < 1:
            raise TreemtError("the threads and the memory must be more than 0")
        if self.scheduler is not None and not self.scheduler.strip():
            raise TreemtError("the scheduler's address is empty; write one such as tcp://head:8786")

    @property
    def parallel(self) -> bool:
        return self.threads > 1 or self.scheduler is not None

    def map(
        self,
        function: Callable[[_Input], _Output],
        inputs: Iterable[_Input],
        *,
        ahead: int = 16,
        batch: int = 1,
        processes: bool = False,
    ) -> Iterator[_Output]:
        """A lazy `map`, in order, at most `ahead` batches ahead for each worker. Errors come in order too.

        With `processes`, for a function that holds the GIL, processes take the place of the threads. For them
        and for a cluster, the function is pickled once, and may hold large arrays, which arrive read-only.
        Inputs and outputs are pickled too, and travel `batch` at a time. A call may be repeated, so it must
        change nothing but its own files.
        """
        if processes and self.threads > 1 and self.scheduler is None:
            from treemt.workers.processes import map_on_processes

            yield from map_on_processes(
                function, inputs, self.threads, self.temporary_folder, ahead=ahead, batch=batch
            )
            return
        with self.holding(function, ahead=ahead, batch=batch) as apply:
            yield from apply(inputs)

    @contextmanager
    def holding(
        self, function: Callable[[_Input], _Output], *, ahead: int = 16, batch: int = 1
    ) -> Iterator[Callable[[Iterable[_Input]], Iterator[_Output]]]:
        """`map` for several rounds of inputs, between which a cluster's workers keep the function."""
        if self.scheduler is None:
            yield partial(map_in_order, function, threads=self.threads, ahead=ahead * batch)
            return
        from treemt.workers.cluster import connect

        with self.temporary_folder() as folder, connect(self.scheduler, function, folder) as cluster:
            yield partial(cluster.map, ahead=ahead, batch=batch)

    def temporary_folder(self) -> AbstractContextManager[Path]:
        """In `scratch`; without one, where the system likes, or for a cluster in the current folder."""
        from treemt.workers.scratch import temporary_folder

        return temporary_folder(self.scratch or (Path.cwd() if self.scheduler else None))


def parse_size(text: str) -> int:
    """Bytes, from a size such as `500M` or `7.5GB`."""
    if not (found := re.fullmatch(r"\s*(\d+(?:\.\d+)?)\s*([kmgt])(?:i?b)?\s*", text.lower())):
        raise TreemtError(f"{text!r} is not a size; write one such as 500M or 8G")
    return int(float(found[1]) * _UNITS[found[2]])
