"""Time and peak memory of `treemt reorder`, start-up, reading and writing included, and what it gains.

Usage: python benchmarks/restructuring.py TREES [RULES] [--alignments LINKS] [--threads N ...]

With several processes, the CPU time is that of all, and the peak memory that of the largest.
"""

import argparse
import sys
from itertools import combinations

from measuring import measure

from treemt.text.links import read_links


def crossings(links):
    return sum((i - k) * (j - m) < 0 for (i, j), (k, m) in combinations(links, 2))


def report_crossings(permutations, path):
    before = after = 0
    for line, links in zip(permutations, read_links(path), strict=True):
        places = {int(old): new for new, old in enumerate(line.split()) if old != "-"}
        before += crossings(links)
        after += crossings([(places[i], j) for i, j in links if i in places])
    print(f"crossing links: {before:,} before and {after:,} after, {after / max(before, 1) - 1:+.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trees")
    parser.add_argument("rules", nargs="?", default="de-en/collins")
    parser.add_argument("--alignments", help="links to the translations, to count those that cross")
    parser.add_argument("--threads", nargs="+", default=["1"])
    arguments = parser.parse_args()
    command = [sys.executable, "-m", "treemt", "reorder", arguments.rules, arguments.trees]
    outputs = set()
    for threads in arguments.threads:
        run = measure([*command, "--format", "permutation", "--threads", threads])
        outputs.add(run.output)
        sentences = run.output.count("\n")
        print(
            f"--threads {threads}: {sentences:,} sentences in {run.cpu_seconds:.1f} CPU s "
            f"({sentences / run.cpu_seconds:,.0f} a second), {run.wall_seconds:.1f} s of wall time, "
            f"peak memory {run.peak_mb:.0f} MB"
        )
    if len(outputs) > 1:
        sys.exit("the outputs differ")
    if arguments.alignments:
        report_crossings(outputs.pop().splitlines(), arguments.alignments)


if __name__ == "__main__":
    main()
