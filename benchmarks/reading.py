"""Time and peak memory of reading bracketed trees, beside NLTK, and how many trees the two read alike.

Usage: python benchmarks/reading.py TREES

Each reader runs in a process of its own, start-up included, on the trees written out one a line.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from measuring import measure

from treemt.trees import read_trees, write_trees
from treemt.trees.spelling import spell_word

READERS = {
    "treemt": "from treemt.trees import read_trees; print(sum(1 for _ in read_trees(sys.argv[1])))",
    "NLTK": """from nltk import Tree
count = 0
for line in open(sys.argv[1], encoding="utf-8"):
    try:
        count += Tree.fromstring(line) is not None
    except ValueError:
        pass
print(count)""",
}


def alike(ours, line):
    """The same words under the same number of nodes."""
    import nltk  # Not before the runs: a child's peak memory starts at its parent's.

    try:
        theirs = nltk.Tree.fromstring(line)
    except ValueError:
        return False
    words = [spell_word(word) for word in ours.words()]
    return theirs.leaves() == words and len(list(theirs.subtrees())) == len(ours.nodes())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trees")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "trees")
        write_trees(read_trees(parser.parse_args().trees), path)
        print(f"{'':8}{'trees':>9}{'CPU s':>8}{'wall s':>8}{'peak MB':>9}")
        for name, code in READERS.items():
            run = measure([sys.executable, "-c", f"import sys\n{code}", str(path)])
            print(
                f"{name:8}{int(run.output):9,}{run.cpu_seconds:8.2f}{run.wall_seconds:8.2f}{run.peak_mb:9.0f}"
            )
        with path.open(encoding="utf-8") as lines:
            verdicts = list(map(alike, read_trees(path), lines))
    print(f"{sum(verdicts):,} of {len(verdicts):,} trees are read alike")


if __name__ == "__main__":
    main()
