"""Phrase-based decoding on the parity kit, beside Moses2 if its binary is given.

    python benchmarks/phrases.py DATA [--moses2 PATH]

Decoding time is a whole run less a run on empty input; the input is repeated to steady it, and the time given
is for one copy. Search quality is the number of sentences that score within 0.001 of Moses's recorded best,
or above it. Last comes the time for each word, as sentences are joined into longer ones.
"""

import argparse
import os
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from measuring import measure

from treemt.decode import Decoder
from treemt.experiment import load_model

INI = "moses/moses.ini"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds parity/")
    parser.add_argument("--moses2", type=Path, help="the moses2 binary")
    parser.add_argument("--pop-limits", type=int, nargs="+", default=[100, 200, 400, 1000])
    parser.add_argument("--copies", type=int, default=3, help="of the input")
    arguments = parser.parse_args()
    moses2 = arguments.moses2 and arguments.moses2.resolve()
    os.chdir(arguments.data / "parity")
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "input")
        source.write_bytes(Path("input.de").read_bytes() * arguments.copies)
        print("decoder  pop limit  as good  sum of totals  loading s  decoding s  peak MB")
        for limit in arguments.pop_limits:
            compare(limit, moses2, source, arguments.copies)
    by_length()


def compare(limit: int, moses2: Path | None, source: Path, copies: int) -> None:
    listed = source.with_name("nbest")
    treemt = [sys.executable, "-m", "treemt", "translate", INI, "--nbest", "1", "-o", str(listed)]
    commands = {"treemt": [*treemt, "--pop-limit", str(limit)]}
    if moses2:
        search = ["-search-algorithm", "1", "-cube-pruning-pop-limit", str(limit), "-threads", "1"]
        commands["moses2"] = [str(moses2), "-f", INI, *search, "-n-best-list", str(listed), "1"]
    recorded, seconds = totals(Path("moses/best.stack200")), {}
    for name, command in commands.items():
        loading, run = measure(command), measure(command, source)
        found = totals(listed)[: len(recorded)]
        as_good = sum(a > b - 0.001 for a, b in zip(found, recorded, strict=True))
        seconds[name] = (run.cpu_seconds - loading.cpu_seconds) / copies
        print(
            f"{name:8} {limit:9} {as_good:8} {sum(found):14.2f} {loading.cpu_seconds:10.2f}"
            f" {seconds[name]:11.2f} {run.peak_mb:8.0f}"
        )
    if moses2:
        print(f"moses2 / treemt: {seconds['moses2'] / seconds['treemt']:.1f}")


def by_length() -> None:
    words = Path("input.de").read_text(encoding="utf-8").split()[:2000]
    decoder = Decoder(replace(load_model(INI), pop_limit=400))
    print("words in a sentence  ms for each word, at pop limit 400")
    for length in 20, 200, 2000:
        start = time.process_time()
        for at in range(0, len(words), length):
            decoder.best(words[at : at + length])
        print(f"{length:19}  {1000 * (time.process_time() - start) / len(words):.2f}")


def totals(nbest: Path) -> list[float]:
    return [float(line.split("|||")[3]) for line in nbest.read_text(encoding="utf-8").splitlines()]


if __name__ == "__main__":
    main()
