"""Measure the time and peak memory of a command's process alone, and how long Ctrl-C would have to wait."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from types import FrameType
from typing import NamedTuple


class Run(NamedTuple):
    output: str
    cpu_seconds: float
    peak_mb: float
    wall_seconds: float


def measure(command: Sequence[str], stdin: Path = Path(os.devnull)) -> Run:
    with stdin.open("rb") as given, tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as log:
        start = time.monotonic()
        process = subprocess.Popen(command, stdin=given, stdout=output, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        wall_seconds = time.monotonic() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        log.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(command)} failed:\n{log.read().decode(errors='replace')[-2000:]}")
        peak_mb = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Run(output.read().decode(), usage.ru_utime + usage.ru_stime, peak_mb, wall_seconds)


@contextmanager
def signal_waits() -> Iterator[Counter[str]]:
    """For each place in this process, the most CPU seconds for which it left a signal unanswered."""
    waits: Counter[str] = Counter()
    answered = time.thread_time()

    def answer(number: int, frame: FrameType) -> None:
        nonlocal answered
        place = f"{Path(frame.f_code.co_filename).name}:{frame.f_lineno} {frame.f_code.co_name}"
        waits[place] = max(waits[place], time.thread_time() - answered)
        answered = time.thread_time()

    signal.signal(signal.SIGALRM, answer)
    signal.setitimer(signal.ITIMER_REAL, 0.05, 0.05)
    try:
        yield waits
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
