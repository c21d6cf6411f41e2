"""Hiero decoding on the parity kit, beside cdec if its binary is given.

    python benchmarks/decoding.py DATA [--cdec PATH]

Decoding time is a whole run less a run on empty input. Search quality is the number of sentences that
score within 0.001 of cdec's recorded best, or above it.
"""

import argparse
import os
import sys
from pathlib import Path

from measuring import measure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds parity/")
    parser.add_argument("--cdec", type=Path, help="cdec's decoder binary")
    parser.add_argument("--pop-limits", type=int, nargs="+", default=[30, 100, 200])
    arguments = parser.parse_args()
    cdec = arguments.cdec and arguments.cdec.resolve()
    os.chdir(arguments.data / "parity")
    recorded = totals(Path("cdec/best.pop200").read_text(encoding="utf-8"))

    print("decoder  pop limit  as good  loading s  decoding s  peak MB")
    seconds = {}
    for limit in arguments.pop_limits:
        treemt = [sys.executable, "-m", "treemt", "translate", "cdec/cdec.ini", "--nbest", "1"]
        commands = {"treemt": [*treemt, "--pop-limit", str(limit)]}
        if cdec:
            commands["cdec"] = [str(cdec), "-c", "cdec/cdec.ini", "-k", "1", "-K", str(limit)]
        for name, command in commands.items():
            loading = measure(command)
            run = measure(command, Path("input.de"))
            as_good = sum(a > b - 0.001 for a, b in zip(totals(run.output), recorded, strict=True))
            seconds[name] = run.cpu_seconds - loading.cpu_seconds
            print(
                f"{name:8} {limit:9} {as_good:8} {loading.cpu_seconds:10.2f} {seconds[name]:11.2f}"
                f" {run.peak_mb:8.0f}"
            )
        if cdec:
            print(f"cdec / treemt: {seconds['cdec'] / seconds['treemt']:.1f}")


def totals(nbest: str) -> list[float]:
    return [float(line.rpartition("|||")[2]) for line in nbest.rstrip("\n").split("\n")]


if __name__ == "__main__":
    main()
