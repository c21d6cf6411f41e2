"""CPU time of pattern matching against pytregex, on trees in memory, and whether the same nodes match.

Usage: python benchmarks/patterns.py PENN_TREES...
"""

import argparse
import gc
from pathlib import Path
from time import process_time

from pytregex.tregex import Tree, TregexPattern

from treemt.rewrite import Pattern
from treemt.text.reading import read_text
from treemt.trees import read_trees

TABLE = Path(__file__).parents[1] / "tests" / "rewrite" / "tregex_patterns.tsv"


def read_both(files):
    """Each tool's trees, and by `id`, their node for each of ours."""
    ours, theirs, twin, left_out = [], [], {}, 0
    for file in files:
        for our, their in zip(read_trees(file), Tree.fromstring(read_text(file)), strict=True):
            nodes = [node for node in their.preorder_iter() if node.children]
            if len(nodes) != len(our.nodes()):  # A word holds a bare bracket.
                left_out += 1
                continue
            ours.append(our)
            theirs.append(their)
            twin.update(zip(map(id, our.nodes()), map(id, nodes), strict=True))
    print(f"{left_out} trees are left out, as the two tools read them differently")
    return ours, theirs, twin


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    files = parser.parse_args().files
    ours, theirs, twin = read_both(files)
    Pattern("S")  # Builds the parser of the rule language, once for the whole process.
    gc.freeze()  # Neither side should pay for collecting the other's trees.
    rows = []
    print(f"{'pattern':36}{'matches':>8}{'treemt s':>10}{'pytregex s':>12}{'ratio':>7}")
    for pattern, spelled in (line.split("\t") for line in TABLE.read_text().splitlines()):
        start = process_time()
        compiled = Pattern(pattern)
        found = [match.node for tree in ours for match in compiled.findall(tree)]
        middle = process_time()
        expected = TregexPattern(spelled).findall(theirs)
        our_time, their_time = middle - start, process_time() - middle
        agree = {twin[id(node)] for node in found} == set(map(id, expected))
        rows.append((our_time, their_time, agree))
        figures = f"{len(found):8,}{our_time:10.3f}{their_time:12.3f}{their_time / our_time:7.1f}"
        print(f"{pattern:36}{figures}{'' if agree else '  DIFFERENT'}", flush=True)
    our_time, their_time, agreed = map(sum, zip(*rows, strict=True))
    print(f"{agreed} of {len(rows)} patterns agree on {len(ours):,} trees")
    print(f"treemt {our_time:.1f} CPU s, pytregex {their_time:.1f}: {their_time / our_time:.1f} times faster")


if __name__ == "__main__":
    main()
