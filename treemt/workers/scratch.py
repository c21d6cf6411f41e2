"""Temporary folders and locks. What a killed run left behind is removed by the next run on that machine."""

import shutil
import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from treemt.errors import TreemtError

_PREFIX, _SUFFIX = ".treemt-", ".partial"


@contextmanager
def temporary_folder(parent: Path | None) -> Iterator[Path]:
    """An empty folder with an absolute path. A failure to write, also within the block, names `parent`."""
    parent = parent or Path(tempfile.gettempdir())
    try:
        parent.mkdir(parents=True, exist_ok=True)
        _remove_abandoned(parent)
        folder = Path(tempfile.mkdtemp(_SUFFIX, _PREFIX, parent)).resolve()
        try:
            with FileLock(folder / "lock"):
                (folder / _owner()).touch()
                (folder / "files").mkdir()
                yield folder / "files"
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise TreemtError(f"cannot write in {parent}: {error.strerror or error}") from None


@contextmanager
def exclusive(lock: Path, refusal: str) -> Iterator[None]:
    """Hold a lock, or fail at once with this message. The system frees that of a killed process."""
    try:
        held = FileLock(lock).acquire(timeout=0)
    except Timeout:
        raise TreemtError(refusal) from None
    with held:
        try:
            yield
        finally:
            with suppress(OSError):  # Windows refuses, and there the release removes it.
                lock.unlink()


def _owner() -> str:
    """On some shared file systems, a lock holds on one machine only."""
    return f"made on {socket.gethostname()}"


def _remove_abandoned(parent: Path) -> None:
    for folder in parent.glob(f"{_PREFIX}*{_SUFFIX}"):
        with suppress(OSError):  # It is in use, or another user's.
            if not folder.is_symlink() and (folder / _owner()).exists():
                with FileLock(folder / "lock", timeout=0):
                    pass
                shutil.rmtree(folder)
