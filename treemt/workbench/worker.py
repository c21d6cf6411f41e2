"""Run an object's methods in a process of its own, since nothing less can stop a regular expression."""

import gc
import logging
import math
import multiprocessing
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from treemt.errors import TreemtError

logger = logging.getLogger(__name__)


class Worker:
    """Holds what `build` returns. A call that overruns kills the process, and a new one builds it again."""

    def __init__(self, build: Callable[[], object], time_limit: float, too_slow: str) -> None:
        self._build, self._time_limit, self._too_slow = build, time_limit, too_slow
        self._lock = threading.Lock()
        self._is_built = False
        self._start()

    def wait(self) -> None:
        """Until the object is built, however long that takes."""
        if not self._is_built:
            try:
                self._receive()
            except TreemtError:
                self.close()
                raise
            self._is_built = True

    def call(self, method: str, **arguments: Any) -> Any:
        with self._lock:
            if not self._process.is_alive():
                self._restart()
            self.wait()
            with suppress(OSError):  # If it has just died, receiving says so.
                self._connection.send((method, arguments))
            if not self._connection.poll(self._time_limit):
                self._restart()
                raise TreemtError(f"stopped after {self._time_limit:g} s: {self._too_slow}")
            return self._receive()

    def close(self) -> None:
        self._process.kill()
        self._process.join()
        self._connection.close()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")  # The server has threads, which a fork would lose.
        self._connection, theirs = context.Pipe()
        arguments = theirs, self._build, self._time_limit
        self._process = context.Process(target=_work, args=arguments, daemon=True)
        self._process.start()
        theirs.close()

    def _restart(self) -> None:
        self.close()
        self._is_built = False
        self._start()

    def _receive(self) -> Any:
        try:
            answer = self._connection.recv()
        except (EOFError, OSError):
            self.close()
            raise TreemtError("the worker process ended, perhaps for lack of memory") from None
        if isinstance(answer, TreemtError):
            raise answer
        return answer


def _work(connection: Connection, build: Callable[[], object], time_limit: float) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which then ends this process.
    logging.basicConfig(format="treemt: %(message)s")
    subject = _attempt(build)
    gc.freeze()  # The corpus stays for good, and scanning it again would double the time of an edit.
    with suppress(EOFError, OSError):
        connection.send(subject if isinstance(subject, TreemtError) else None)
        while True:
            method, arguments = connection.recv()
            _end_in(math.ceil(time_limit) + 5)
            answer = _attempt(getattr(subject, method), **arguments)
            _end_in(0)
            connection.send(answer)


def _end_in(seconds: int) -> None:
    """So that a stuck process does not outlive a server that was killed. 0 cancels it."""
    if hasattr(signal, "alarm"):
        signal.alarm(seconds)


def _attempt(function: Callable[..., Any], /, **arguments: Any) -> Any:
    try:
        return function(**arguments)
    except TreemtError as error:
        return error
    except Exception as error:
        logger.exception("a fault in treemt")
        return TreemtError(f"a fault in treemt: {error!r}; the terminal has the traceback")
