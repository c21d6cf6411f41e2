"""Run a command, and measure the time and peak memory of that process alone."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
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
