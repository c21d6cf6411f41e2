"""Preloaded by the tests' Dask workers: logs each task, and dies by SIGKILL within one when told to."""

import os
import signal
from pathlib import Path

from distributed import WorkerPlugin

FOLDER = Path(os.environ["WATCHED_FOLDER"])


class Watcher(WorkerPlugin):
    def transition(self, key, start, finish, **_):
        if finish == "executing":
            self.log("began", key)
        elif start == "executing":
            self.die_if_told(key)
            self.log("ended", key)

    def die_if_told(self, key):
        """Between doing a task and handing it in, once an earlier one of its kind has been handed in."""
        for order in FOLDER.glob("*.kill"):
            if key.startswith(order.stem) and f"ended {order.stem}" in (FOLDER / "log").read_text():
                try:
                    order.unlink()
                except FileNotFoundError:  # The other worker has obeyed.
                    continue
                self.log("died", key)
                os.kill(os.getpid(), signal.SIGKILL)

    def log(self, event, key):
        with (FOLDER / "log").open("a") as log:
            log.write(f"{event} {key} {os.getpid()}\n")


async def dask_setup(worker):
    await worker.plugin_add(Watcher(), name="watcher")
