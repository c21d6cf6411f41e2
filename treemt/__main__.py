"""The `treemt` program. It takes charge of signals before the command line is even imported."""

import signal
import sys
from types import FrameType


def main() -> None:
    signal.signal(signal.SIGTERM, _leave)
    try:
        from treemt import cli

        cli.main()
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    finally:
        for number in (signal.SIGINT, signal.SIGTERM):  # Python's own clean-up would show a traceback.
            signal.signal(number, signal.SIG_DFL)


def _leave(number: int, frame: FrameType | None) -> None:
    """`kill`, and a batch system's time limit, remove drafts and scratch files as Ctrl-C does."""
    sys.exit(128 + number)


if __name__ == "__main__":
    main()
