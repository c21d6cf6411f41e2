"""Which German clause types move most in translation?

    treemt translate MODEL test.de.trees --trees --format json -o test.jsonl
    python examples/clause_movement.py test.jsonl

The input trees must be TIGER-style. A clause's own words are those outside the clauses inside it, and its
movement is the share of their pairs that the translation turns round, by rules of either kind.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from statistics import fmean

from treemt.derivations import Provenance, read_derivations
from treemt.rewrite import Pattern
from treemt.trees import Tree

CLAUSE_TYPES = {  # The first that matches counts.
    "relative": Pattern("S{function=RC}"),
    "with a conjunction": Pattern("S < KOUS"),
    "verb first": Pattern("S <, /FIN$/"),
    "main, verb bracket": Pattern("S < VP|PTKVZ"),
    "main, subject first": Pattern("S <, *{function=SB}"),
    "main, other first": Pattern("S"),
}


def clauses(tree: Tree) -> Iterator[tuple[str, set[int]]]:
    """Each clause's type, and the positions of its own words."""
    typed: dict[int, tuple[str, Tree]] = {}
    for name, pattern in CLAUSE_TYPES.items():
        for match in pattern.findall(tree):
            typed.setdefault(id(match.node), (name, match.node))
    for name, clause in typed.values():
        inner = [node for node in clause.nodes()[1:] if id(node) in typed]
        yield name, positions(clause).difference(*map(positions, inner))


def positions(node: Tree) -> set[int]:
    return {token.position for token in node.leaves() if token.position is not None}


def main(path: str) -> None:
    movement = defaultdict(list)
    for derivation in filter(None, read_derivations(path)):
        if (tree := derivation.original_tree()) is None:
            sys.exit("these derivations have no input trees; translate trees, with --trees")
        landed = {at: trace.position for trace in Provenance.of(derivation).traces() for at in trace.sources}
        for name, words in clauses(tree):
            if pairs := list(combinations(sorted(words & landed.keys()), 2)):
                movement[name].append(fmean(landed[a] > landed[b] for a, b in pairs))
    print(f"{'clause':20}  count  reordered  movement")
    for name, shares in sorted(movement.items(), key=lambda entry: -fmean(entry[1])):
        print(f"{name:20}  {len(shares):5}  {fmean(map(bool, shares)):9.3f}  {fmean(shares):8.3f}")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "-")
