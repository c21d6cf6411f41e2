"""Spread work over threads, keeping its order."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextvars import ContextVar
from typing import TypeVar

_Input = TypeVar("_Input")
_Output = TypeVar("_Output")

_cancelled: ContextVar[threading.Event | None] = ContextVar("cancelled", default=None)


def map_in_order(
    function: Callable[[_Input], _Output], inputs: Iterable[_Input], threads: int, *, ahead: int = 16
) -> Iterator[_Output]:
    """A lazy `map` on several threads. Results and errors come out in the order of the inputs.

    Each thread works up to `ahead` inputs ahead, so that one long sentence does not idle the others.
    """
    if threads == 1:
        yield from map(function, inputs)
        return
    cancelled = threading.Event()
    pool = ThreadPoolExecutor(threads, initializer=_cancelled.set, initargs=(cancelled,))
    pending: deque[Future[_Output]] = deque()
    try:
        for future in _submit_all(pool, function, inputs):
            pending.append(future)
            while pending and (pending[0].done() or len(pending) > threads * ahead):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        cancelled.set()
        pool.shutdown(cancel_futures=True)


def stop_if_cancelled() -> None:
    """For long-running kernels: Ctrl-C reaches only the main thread, so workers have to ask."""
    if (cancelled := _cancelled.get()) and cancelled.is_set():
        raise CancelledError


def _submit_all(
    pool: ThreadPoolExecutor, function: Callable[[_Input], _Output], inputs: Iterable[_Input]
) -> Iterator[Future[_Output]]:
    try:
        for item in inputs:
            yield pool.submit(function, item)
    except Exception as error:  # A bad line must not overtake the good lines before it.
        failed: Future[_Output] = Future()
        failed.set_exception(error)
        yield failed
