"""CPU time and peak memory of `treemt reorder`, start-up, reading and writing included.

Usage: python benchmarks/restructuring.py TREES [RULES]
"""

import argparse
import resource
import subprocess
import sys


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trees")
    parser.add_argument("rules", nargs="?", default="de-en/collins")
    arguments = parser.parse_args()
    command = [sys.executable, "-m", "treemt", "reorder", arguments.rules, arguments.trees]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        sentences = sum(1 for _ in process.stdout)
    if process.returncode:
        sys.exit(process.returncode)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = usage.ru_utime + usage.ru_stime
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"{sentences:,} sentences in {seconds:.1f} CPU s: {sentences / seconds:,.0f} a second")
    print(f"peak memory {megabytes:.0f} MB")


if __name__ == "__main__":
    main()
