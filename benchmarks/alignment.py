"""Alignment error rate, time and peak memory of `treemt align` with its defaults, beside its peers.

The gold sentences are appended to the training text, and all of it is lower-cased. Peers run on one thread,
and their two directions are joined by grow-diag-final-and, outside their time.

Usage: python benchmarks/alignment.py DATA {de-en,en-fr,multi30k} [--eflomal PATH] [--fast-align PATH]
           [--threads 1 2]
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from measuring import Run, measure

from treemt.align import read_gold, score_links, symmetrize
from treemt.text import read_lines, write_lines
from treemt.text.corpus import Alignments

TEXTS = {
    "de-en": [
        ["bitext/news-de-en/train.de.gz", "alignment/de-en/src"],
        ["bitext/news-de-en/train.en.gz", "alignment/de-en/tgt"],
    ],
    "en-fr": [
        ["alignment/en-fr/train.src.gz", "alignment/en-fr/src"],
        ["alignment/en-fr/train.tgt.gz", "alignment/en-fr/tgt.unaccented"],
    ],
    "multi30k": [["bitext/multi30k/train.de.gz"], ["bitext/multi30k/train.en.gz"]],
}


def report(name: str, run: Run, links: Alignments, gold_file: Path) -> None:
    print(
        f"{name}: {run.cpu_seconds:.1f} CPU s, {run.wall_seconds:.1f} wall s, {run.peak_mb:.0f} MB",
        flush=True,
    )
    if not gold_file.exists():
        return
    gold = read_gold(gold_file)
    for pairs in (gold, gold[len(gold) // 2 :]):  # The defaults were chosen on the first halves.
        score = score_links((links[n] for n in range(len(links) - len(pairs), len(links))), pairs)
        figures = "AER {:.1%}, precision {:.1%}, recall {:.1%}".format(*score)
        print(f"  last {len(pairs)} pairs: {figures}", flush=True)


def run_eflomal(program: str, folder: Path) -> Run:
    return measure([program, *(part for name in "stfr" for part in (f"-{name}", str(folder / name)))])


def run_fast_align(program: str, folder: Path) -> Run:
    pairs = zip(read_lines(folder / "s"), read_lines(folder / "t"), strict=True)
    write_lines(map(" ||| ".join, pairs), folder / "both")
    command = [program, "-i", str(folder / "both"), "-d", "-o", "-v"]
    runs = measure(command), measure([*command, "-r"])
    for name, run in zip("fr", runs, strict=True):
        (folder / name).write_text(run.output)
    _, cpu, peak, wall = zip(*runs, strict=True)
    return Run("", sum(cpu), max(peak), sum(wall))


def run_treemt(threads: str, folder: Path) -> Run:
    source, target, links = (str(folder / name) for name in "sto")
    return measure(
        [sys.executable, "-m", "treemt", "align", source, target, "--threads", threads, "-o", links]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("corpus", choices=TEXTS)
    parser.add_argument("--eflomal", help="the path of eflomal-align")
    parser.add_argument("--fast-align", help="the path of fast_align")
    parser.add_argument(
        "--threads", nargs="+", default=["1"], help="each is run, and compared with the first"
    )
    arguments = parser.parse_args()
    gold = arguments.data / "alignment" / arguments.corpus / "gold"
    os.environ["OMP_NUM_THREADS"] = "1"
    peers, ours = {}, {}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, parts in zip("st", TEXTS[arguments.corpus], strict=True):
            lines = (line.lower() for part in parts for line in read_lines(arguments.data / part))
            write_lines(lines, folder / name)
        for name, runner in (("eflomal", run_eflomal), ("fast_align", run_fast_align)):
            if program := getattr(arguments, name):
                peers[name] = run = runner(program, folder)
                report(name, run, symmetrize(*(Alignments.read(folder / way) for way in "fr")), gold)
        for threads in arguments.threads:
            ours[threads] = run = run_treemt(threads, folder)
            report(f"treemt --threads {threads}", run, Alignments.read(folder / "o"), gold)
    first = ours.pop(arguments.threads[0])
    for name, run in peers.items():
        print(f"treemt is {run.cpu_seconds / first.cpu_seconds:.1f} times as fast as {name}, in CPU time")
    for threads, run in ours.items():
        print(
            f"{threads} threads are {first.wall_seconds / run.wall_seconds:.2f} times as fast, in wall time"
        )


if __name__ == "__main__":
    main()
