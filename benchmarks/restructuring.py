"""CPU time and peak memory of `treemt reorder`, start-up, reading and writing included.

Usage: python benchmarks/restructuring.py TREES [RULES]
"""

import argparse
import sys

from measuring import measure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trees")
    parser.add_argument("rules", nargs="?", default="de-en/collins")
    arguments = parser.parse_args()
    run = measure([sys.executable, "-m", "treemt", "reorder", arguments.rules, arguments.trees])
    sentences = run.output.count("\n")
    print(
        f"{sentences:,} sentences in {run.cpu_seconds:.1f} CPU s: {sentences / run.cpu_seconds:,.0f} a second"
    )
    print(f"peak memory {run.peak_mb:.0f} MB")


if __name__ == "__main__":
    main()
