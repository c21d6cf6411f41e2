"""RIBES (Isozaki et al. 2010): rank correlation of word order, as NTT's scorer 1.03 defines it.

NLTK's function of that name counts only pairs within consecutive runs, and gives other figures.
"""

import math
from bisect import bisect_left, insort
from collections.abc import Iterator, Sequence

ALPHA = 0.25
BETA = 0.10


def sentence_ribes(hypothesis: Sequence[str], reference: Sequence[str]) -> float:
    """From 0 to 1: the share of word pairs in order, times precision ** ALPHA and brevity ** BETA."""
    places = list(_places_in_reference(hypothesis, reference))
    if len(places) > 1:
        in_order = _rising_pairs(places) / math.comb(len(places), 2)
    elif places and len(reference) == 1:
        in_order = 1
    else:
        return 0.0
    brevity = min(1.0, math.exp(1 - len(reference) / len(hypothesis)))
    return in_order * math.pow(len(places) / len(hypothesis), ALPHA) * math.pow(brevity, BETA)


def _places_in_reference(hypothesis: Sequence[str], reference: Sequence[str]) -> Iterator[int]:
    """Match each word by the shortest context that occurs once in both sentences; left wins a tie."""
    mirrored = hypothesis[::-1], reference[::-1]
    for position in range(len(hypothesis)):
        matches = []
        if left := _unique_run(*mirrored, len(hypothesis) - 1 - position):
            matches.append((left[0], len(reference) - 1 - left[1]))
        if right := _unique_run(hypothesis, reference, position):
            matches.append(right)
        if matches:
            yield min(matches, key=lambda match: match[0])[1]


def _unique_run(hypothesis: Sequence[str], reference: Sequence[str], start: int) -> tuple[int, int] | None:
    """The length of the shortest run from `start` that each sentence has once, and its place."""
    ours: Sequence[int] = range(len(hypothesis))
    theirs: Sequence[int] = range(len(reference))
    for offset, word in enumerate(hypothesis[start:]):
        theirs = [at for at in theirs if at + offset < len(reference) and reference[at + offset] == word]
        if not theirs:
            break
        ours = [at for at in ours if at + offset < len(hypothesis) and hypothesis[at + offset] == word]
        if len(ours) == len(theirs) == 1:
            return offset + 1, theirs[0]
    return None


def _rising_pairs(places: Sequence[int]) -> int:
    earlier: list[int] = []
    pairs = 0
    for place in places:
        pairs += bisect_left(earlier, place)
        insort(earlier, place)
    return pairs
