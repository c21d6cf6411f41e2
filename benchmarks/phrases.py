"""Phrase-based decoding on the parity kit, beside Moses2 if its binary is given.

    python benchmarks/phrases.py DATA [--moses2 PATH]

Decoding time leaves out loading, and is the median of three runs; for Moses2 it is a whole run less a run on
empty input. Search quality is the number of sentences that score within 0.001 of Moses's recorded best, or
above it. Last comes the time for each word, as sentences are joined into longer ones.
"""

import argparse
import os
import sys
import tempfile
import time
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from measuring import measure

from treemt.decode import Decoder, Model
from treemt.experiment import Translator, load_model
from treemt.text import read_lines

INI, INPUT, RECORDED = "moses/moses.ini", "input.de", "moses/best.stack200"
RUNS = 3


class Timing(NamedTuple):
    seconds: float
    totals: list[float]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds parity/")
    parser.add_argument("--moses2", type=Path, help="the moses2 binary")
    parser.add_argument("--pop-limits", type=int, nargs="+", default=[200, 400, 1000])
    arguments = parser.parse_args()
    moses2 = arguments.moses2 and arguments.moses2.resolve()
    os.chdir(arguments.data / "parity")
    whole = measure([sys.executable, "-m", "treemt", "translate", INI, INPUT])
    print(f"treemt translate {INI}: {whole.cpu_seconds:.2f} s with loading, {whole.peak_mb:.0f} MB")
    model = load_model(INI)
    print("decoder  pop limit  as good  sum of totals  decoding s")
    for limit in arguments.pop_limits:
        ours = report("treemt", limit, (time_treemt(model, limit) for _ in range(RUNS)))
        if moses2:
            theirs = report("moses2", limit, (time_moses2(moses2, limit) for _ in range(RUNS)))
            print(f"moses2 / treemt: {theirs / ours:.1f}")
    by_length(model)


def time_treemt(model: Model, limit: int) -> Timing:
    translator = Translator(replace(model, pop_limit=limit))  # A new one has weighed no phrase yet.
    start = time.process_time()
    lines = [best.nbest_line(0) for (best,) in translator.translate_all(read_lines(INPUT))]
    return Timing(time.process_time() - start, totals(lines))


def time_moses2(moses2: Path, limit: int) -> Timing:
    search = ["-search-algorithm", "1", "-cube-pruning-pop-limit", str(limit), "-threads", "1"]
    with tempfile.TemporaryDirectory() as scratch:
        command = [str(moses2), "-f", INI, *search, "-n-best-list", f"{scratch}/nbest", "1"]
        loading, run = measure(command), measure(command, Path(INPUT))
        return Timing(run.cpu_seconds - loading.cpu_seconds, totals(read_lines(f"{scratch}/nbest")))


def report(name: str, limit: int, timings: Iterable[Timing]) -> float:
    seconds, found = sorted(timings)[RUNS // 2]
    as_good = sum(a > b - 0.001 for a, b in zip(found, totals(read_lines(RECORDED)), strict=True))
    print(f"{name:8} {limit:9} {as_good:8} {sum(found):14.2f} {seconds:11.2f}")
    return seconds


def by_length(model: Model) -> None:
    words = Path(INPUT).read_text(encoding="utf-8").split()[:2000]
    print("words in a sentence  ms for each word, at pop limit 400")
    for length in 20, 200, 2000:
        decoder, start = Decoder(replace(model, pop_limit=400)), time.process_time()
        for at in range(0, len(words), length):
            decoder.best(words[at : at + length])
        print(f"{length:19}  {1000 * (time.process_time() - start) / len(words):.2f}")


def totals(nbest: Iterable[str]) -> list[float]:
    return [float(line.split("|||")[3]) for line in nbest]


if __name__ == "__main__":
    main()
