"""Join the links of two directions."""

from typing import get_args

import numpy
from numpy.typing import NDArray

from treemt.align._growing import grow
from treemt.align.settings import Heuristic
from treemt.errors import TreemtError
from treemt.text.corpus import Alignments
from treemt.text.parallel import check_same_length

_FORWARD, _REVERSE = 1, 2
_UNLINKED_WORDS_AT_LAST = {"grow": 0, "grow-diag": 0, "grow-diag-final": 1, "grow-diag-final-and": 2}


def symmetrize(
    forward: Alignments, reverse: Alignments, combine: Heuristic = "grow-diag-final-and"
) -> Alignments:
    """Both sets have the source position first. In `forward`, each target word picked a source word."""
    if combine not in get_args(Heuristic):
        raise TreemtError(f"links are joined by one of {', '.join(get_args(Heuristic))}, not {combine!r}")
    check_same_length((len(forward), len(reverse)), (forward.name, reverse.name))
    if combine in ("forward", "reverse"):
        return forward if combine == "forward" else reverse
    union, ways = _unite(forward, reverse)
    if combine == "union":
        return union
    if combine == "intersection":
        return keep_links(union, ways == _FORWARD | _REVERSE)
    final = _UNLINKED_WORDS_AT_LAST[combine]
    return keep_links(union, grow(union.pairs, union.starts, ways, combine != "grow", final))


def keep_links(links: Alignments, kept: NDArray[numpy.bool_]) -> Alignments:
    places = numpy.flatnonzero(kept)
    return Alignments(links.pairs[places], numpy.searchsorted(places, links.starts).astype(numpy.int64))


def sentence_numbers(starts: NDArray[numpy.int64]) -> NDArray[numpy.int64]:
    """The sentence of each link or token."""
    return numpy.arange(len(starts) - 1, dtype=numpy.int64).repeat(numpy.diff(starts))


def _unite(forward: Alignments, reverse: Alignments) -> tuple[Alignments, NDArray[numpy.uint8]]:
    """All links, and for each the directions that have it."""
    sides = forward, reverse
    shape = len(forward) + 1, *(max(int(side.pairs.max(initial=0)) for side in sides) + 1,) * 2
    if min(side.pairs.min(initial=0) for side in sides) < 0 or shape[0] * shape[1] * shape[2] >= 2**63:
        raise TreemtError(f"{forward.name} or {reverse.name} has a link that no sentence could have")
    keys = [numpy.ravel_multi_index((sentence_numbers(side.starts), *side.pairs.T), shape) for side in sides]
    merged = numpy.sort(numpy.concatenate(keys), kind="stable")
    merged = merged[numpy.diff(merged, prepend=-1) > 0]
    ways = numpy.zeros(len(merged), numpy.uint8)
    ways[numpy.searchsorted(merged, keys[0])] |= _FORWARD
    ways[numpy.searchsorted(merged, keys[1])] |= _REVERSE
    sentences, sources, targets = numpy.unravel_index(merged, shape)
    starts = numpy.searchsorted(sentences, numpy.arange(shape[0])).astype(numpy.int64)
    return Alignments(numpy.stack([sources, targets], axis=1).astype(numpy.int32), starts), ways
