"""`Workers.map` on this machine's processes, for work that holds the GIL."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from contextlib import AbstractContextManager
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

from treemt.errors import TreemtError
from treemt.workers import remote
from treemt.workers.threads import results_in_order

_SECONDS_ALONE = 0.5  # About what starting a process costs.


def map_on_processes(
    function: Callable[[Any], Any],
    inputs: Iterable[Any],
    count: int,
    scratch: Callable[[], AbstractContextManager[Path]],
    *,
    ahead: int,
    batch: int,
) -> Iterator[Any]:
    """This process begins the work alone, so a small input starts no others."""
    rest, spent = iter(inputs), 0.0
    for number, item in enumerate(rest):
        start = time.thread_time()
        output = function(item)
        spent += time.thread_time() - start if number else 0  # The first call pays for loading things.
        yield output
        if spent >= _SECONDS_ALONE:
            break
    if not (following := list(islice(rest, 1))):
        return
    # Spawned on every system: a fork would lose the other threads, and keep their locks.
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _begin)
    try:
        with scratch() as folder:
            remote.share(function, folder)
            call, batches = partial(remote.call, str(folder)), remote.batches(chain(following, rest), batch)
            for answer in results_in_order(partial(_submit, pool, call), batches, count * ahead):
                yield from remote.outputs(answer)
    except BrokenProcessPool:
        raise TreemtError(
            "a worker process died, perhaps for lack of memory; try fewer --threads. "
            "A script must do its work below `if __name__ == '__main__':`"
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _submit(pool: ProcessPoolExecutor, call: Callable[[bytes], bytes], batch: bytes) -> Future[bytes]:
    """This may start a process, which must not see Ctrl-C before `_begin`: it would print a traceback."""
    _hold_interrupts(True)
    try:
        return pool.submit(call, batch)
    finally:
        _hold_interrupts(False)


def _hold_interrupts(held: bool) -> None:
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_BLOCK if held else signal.SIG_UNBLOCK, [signal.SIGINT])


def _begin() -> None:
    signal.signal(signal.SIGINT, lambda *_: remote.cancel_all())  # The parent reports Ctrl-C.
    _hold_interrupts(False)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
