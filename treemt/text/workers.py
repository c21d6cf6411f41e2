"""What long work may use: threads or a cluster, memory, and a folder to spill into."""

import re
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from treemt.errors import TreemtError
from treemt.text.threads import map_in_order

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

    def map(
        self, function: Callable[[_Input], _Output], inputs: Iterable[_Input], *, ahead: int = 16
    ) -> Iterator[_Output]:
        """A lazy `map`, in order, at most `ahead` inputs ahead for each worker.

        For a cluster, the function is pickled once, and may hold large arrays, which arrive read-only. Each
        input and output is pickled too. A call may be repeated, so it must change nothing but its own files.
        """
        if self.scheduler is None:
            return map_in_order(function, inputs, self.threads, ahead=ahead)
        from treemt.text.cluster import map_on_cluster

        return map_on_cluster(function, inputs, self.scheduler, self.temporary_folder(), ahead=ahead)

    @contextmanager
    def temporary_folder(self) -> Iterator[Path]:
        parent = self.scratch or (Path.cwd() if self.scheduler else None)
        try:
            with tempfile.TemporaryDirectory(
                ".partial", ".treemt-", parent, ignore_cleanup_errors=True
            ) as name:
                yield Path(name).resolve()
        except BrokenPipeError:
            raise
        except OSError as error:
            where = parent or tempfile.gettempdir()
            raise TreemtError(f"cannot write in {where}: {error.strerror or error}") from None


def parse_size(text: str) -> int:
    """Bytes, from a size such as `500M` or `7.5GB`."""
    if not (found := re.fullmatch(r"\s*(\d+(?:\.\d+)?)\s*([kmgt])(?:i?b)?\s*", text.lower())):
        raise TreemtError(f"{text!r} is not a size; write one such as 500M or 8G")
    return int(float(found[1]) * _UNITS[found[2]])
