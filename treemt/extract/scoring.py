"""From counts to rules with features. Probabilities are natural logarithms of relative frequencies.

Pruning comes after counting, so a kept rule has the same features as in the whole grammar.
"""

from dataclasses import dataclass
from typing import Any

import numpy
from numpy.typing import NDArray

from treemt.extract.ragged import Ragged
from treemt.extract.settings import ExtractSettings
from treemt.grammar.rules import ORIENTATIONS

_ORIENTATION_PRIOR = 0.5


@dataclass
class Part:
    """The kept rules of one counter. `kept` has the number of each rule's pair in that counter."""

    kept: NDArray[numpy.int64]
    sources: Ragged
    targets: Ragged
    links: Ragged
    pair_counts: NDArray[numpy.int32]
    """Of the two sides, under any labels."""
    counts: NDArray[numpy.int32]
    lhs: NDArray[numpy.int32]
    brackets: Ragged
    features: dict[str, NDArray[Any]]

    def take(self, rows: NDArray[Any]) -> "Part":
        columns = {name: value.take(rows) for name, value in vars(self).items() if name != "features"}
        return Part(**columns, features={name: column[rows] for name, column in self.features.items()})


def score_part(counted: dict[str, Any], settings: ExtractSettings) -> Part:
    """All but what needs the other parts too."""
    pairs, sources = counted["pairs"], Ragged(*counted["sources"])
    source_totals = numpy.bincount(pairs["source"], pairs["count"])
    kept = _prune(pairs, sources, settings)
    pairs = pairs[kept]
    counts, totals = pairs["count"].copy(), source_totals[pairs["source"]]
    part = Part(
        kept,
        sources.take(pairs["source"]),
        Ragged(*counted["targets"]).take(kept),
        Ragged.gather(counted["links"], pairs["links_start"], pairs["links_end"]),
        counts,
        counts,
        numpy.zeros(len(kept), numpy.int32),
        Ragged(numpy.zeros(len(kept) + 1, numpy.int64), numpy.zeros(0, numpy.int32)),
        {
            "EgivenF": numpy.log(counts / totals),
            "LexEgivenF": pairs["target_weight"],
            "LexFgivenE": pairs["source_weight"],
            "LogCount": numpy.log(counts),
            "Singleton": counts == 1,
            "SingletonF": totals == 1,
            "Rules": numpy.ones(len(kept), bool),
        },
    )
    part.features["UnlinkedF"] = _unlinked(part.sources, part.links, 0)
    part.features["UnlinkedE"] = _unlinked(part.targets, part.links, 1)
    if settings.kind == "phrase":
        part.features |= zip(ORIENTATIONS, _orientations(counted["orientations"][kept]), strict=True)
        return part
    gaps = part.sources.tally(part.sources.values < 0)
    part.features |= {"OneGap": gaps == 1, "TwoGaps": gaps >= 2, "Swap": _swaps(part.targets)}
    if "occurrences" in counted:
        places, orientations = pairs["places"], _orientations(counted["orientations"][kept])
        occurrences = numpy.maximum(counted["occurrences"][pairs["source"]], places)
        part.features |= {
            "LogCount": numpy.log(places),
            "Singleton": places == 1,
            "SingletonF": occurrences == 1,
            "Coherence": numpy.log(places / occurrences),
            "InOrder": orientations[0] + orientations[len(ORIENTATIONS) // 2],
        }
    return part


def _orientations(counts: NDArray[numpy.int32]) -> NDArray[Any]:
    """A row of log probabilities for each of `ORIENTATIONS`."""
    smoothed = counts.astype(numpy.float32) + _ORIENTATION_PRIOR
    rows: NDArray[Any] = numpy.log(smoothed / smoothed.sum(axis=2, keepdims=True))
    return rows.reshape(-1, len(ORIENTATIONS)).T


def _prune(pairs: NDArray[Any], sources: Ragged, settings: ExtractSettings) -> NDArray[numpy.int64]:
    """The pairs to keep, grouped by source side, best first."""
    gaps = sources.tally(sources.values < 0)
    least = numpy.array(settings.min_counts or [1]).take(gaps, mode="clip")
    if settings.max_singleton_words is not None:
        least = numpy.maximum(
            least, 1 + ((gaps > 0) & (sources.lengths() - gaps > settings.max_singleton_words))
        )
    kept = numpy.flatnonzero(pairs["count"] >= least[pairs["source"]])
    # A lexical weight is at most 0, so squashed into (0, 1] it only breaks ties between counts.
    merit = (pairs["count"] + 0.5 / (1 - pairs["source_weight"] - pairs["target_weight"]).astype(float))[kept]
    kept = kept[numpy.lexsort((-merit, pairs["source"][kept]))]
    if settings.table_limit is None:
        return kept
    limited = rank_in_group(pairs["source"][kept]) < settings.table_limit
    return kept[limited]


def rank_in_group(groups: NDArray[Any]) -> NDArray[numpy.int64]:
    """Each item's place, from 0, in its run of equal values."""
    places = numpy.arange(len(groups))
    return places - numpy.maximum.accumulate(numpy.where(numpy.diff(groups, prepend=-1) != 0, places, 0))


def _unlinked(side: Ragged, links: Ragged, which: int) -> NDArray[numpy.int64]:
    free = side.values >= 0
    free[side.starts[links.row_of_value()[which::2]] + links.values[which::2]] = False
    return side.tally(free)


def _swaps(targets: Ragged) -> NDArray[numpy.int64]:
    """How often a gap follows one that comes later in the source."""
    places = numpy.flatnonzero(targets.values < 0)
    rule, gap = targets.row_of_value()[places], ~targets.values[places]
    swapped = (rule[1:] == rule[:-1]) & (gap[1:] < gap[:-1])
    return numpy.bincount(rule[1:][swapped], minlength=len(targets.starts) - 1)
