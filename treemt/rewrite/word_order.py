"""How close a source order is to the target's, judged by word links."""

from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from treemt.errors import Location
from treemt.text import Source, source_name
from treemt.text.links import Link, check_links, read_links
from treemt.text.parallel import in_step
from treemt.trees import Tree, read_trees
from treemt.trees.schemes import Scheme


def read_linked_trees(
    trees: Source, alignments: Source, *, encoding: str | None = None, scheme: Scheme = "auto"
) -> Iterator[tuple[Tree, list[Link]]]:
    """Pair each tree with its links, checking one file against the other. A failed parse gets no links."""
    names = source_name(trees), source_name(alignments)
    pairs = in_step(read_trees(trees, encoding=encoding, scheme=scheme), read_links(alignments), names)
    for number, (tree, links) in enumerate(pairs, 1):
        if length := len(tree.leaves()):
            check_links(links, 0, length, Location(names[1], number))
        yield tree, links if length else []


def relink(links: Iterable[Link], permutation: Sequence[int | None]) -> list[Link]:
    """The links of a reordered sentence, sorted. A deleted word loses its links."""
    place = {original: now for now, original in enumerate(permutation)}
    return sorted([(place[i], j) for i, j in links if i in place])


def crossings(links: Iterable[Link]) -> int:
    """The pairs of links whose source and target orders differ."""
    count = 0
    seen: list[int] = []
    for _, j in sorted(links):
        count += len(seen) - bisect_right(seen, j)
        insort(seen, j)
    return count


def kendall_tau(links: Iterable[Link]) -> float | None:
    """From -1 for the reverse of the target order to 1 for the same; None with under two linked words."""
    ranks = _target_ranks(links)
    pairs = len(ranks) * (len(ranks) - 1) // 2
    return 1 - 2 * crossings(enumerate(ranks)) / pairs if pairs else None


def fuzzy_score(links: Iterable[Link]) -> float | None:
    """The share of neighbours that are neighbours in target order too (Talbot et al. 2011)."""
    ranks = _target_ranks(links)
    return sum(b == a + 1 for a, b in pairwise(ranks)) / (len(ranks) - 1) if len(ranks) > 1 else None


def _target_ranks(links: Iterable[Link]) -> list[int]:
    """For each linked source word, its rank by mean target position. Ties keep their source order."""
    targets = defaultdict(list)
    for i, j in sorted(links):
        targets[i].append(j)
    means = [sum(positions) / len(positions) for positions in targets.values()]
    in_target_order = sorted(range(len(means)), key=means.__getitem__)
    return sorted(range(len(means)), key=in_target_order.__getitem__)
