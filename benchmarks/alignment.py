"""Alignment error rate, CPU time and peak memory of `treemt align` with its defaults, beside eflomal.

The gold sentences are appended to the training text, and all of it is lower-cased.

Usage: python benchmarks/alignment.py DATA {de-en,en-fr,multi30k} [--eflomal PATH] [--threads N]
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

from measuring import Run, measure

from treemt.align import read_gold, score_links, symmetrize
from treemt.text import read_lines, write_lines
from treemt.text.corpus import Alignments
from treemt.text.links import read_links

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
TUNING_PAIRS = 100  # The defaults were chosen on the first pairs of en-fr.


def report(name: str, run: Run, links: Alignments, gold_file: Path) -> None:
    print(f"{name}: {run.cpu_seconds:.1f} CPU s, {run.peak_mb:.0f} MB")
    if not gold_file.exists():
        return
    gold = read_gold(gold_file)
    for pairs in [gold, gold[TUNING_PAIRS:]] if gold_file.parent.name == "en-fr" else [gold]:
        score = score_links((links[n] for n in range(len(links) - len(pairs), len(links))), pairs)
        figures = "AER {:.1%}, precision {:.1%}, recall {:.1%}".format(*score)
        print(f"  last {len(pairs)} pairs: {figures}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("corpus", choices=TEXTS)
    parser.add_argument("--eflomal", help="the path of eflomal-align")
    parser.add_argument("--threads", default="1")
    arguments = parser.parse_args()
    gold = arguments.data / "alignment" / arguments.corpus / "gold"
    with tempfile.TemporaryDirectory() as folder:
        source, target, ours, forward, reverse = (f"{folder}/{name}" for name in "stofr")
        for path, parts in zip((source, target), TEXTS[arguments.corpus], strict=True):
            write_lines((line.lower() for part in parts for line in read_lines(arguments.data / part)), path)
        if arguments.eflomal:
            peer = measure([arguments.eflomal, "-s", source, "-t", target, "-f", forward, "-r", reverse])
        start = time.monotonic()
        options = ["--threads", arguments.threads, "-o", ours]
        run = measure([sys.executable, "-m", "treemt", "align", source, target, *options])
        name = f"treemt, {time.monotonic() - start:.1f} s of wall time"
        report(name, run, Alignments.of(read_links(ours)), gold)
        if arguments.eflomal:
            directions = [Alignments.of(read_links(path)) for path in (forward, reverse)]
            report("eflomal, grow-diag-final-and", peer, symmetrize(*directions), gold)
            print(f"treemt is {peer.cpu_seconds / run.cpu_seconds:.1f} times as fast")


if __name__ == "__main__":
    main()
