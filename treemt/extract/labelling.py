"""Turn scored pairs of bare sides into labelled rules, one for each labelling that was seen."""

from typing import Any

import numpy
from numpy.typing import NDArray

from treemt.extract.ragged import Ragged
from treemt.extract.scoring import Part, rank_in_group
from treemt.extract.settings import ExtractSettings


def label_part(part: Part, counted: dict[str, Any], settings: ExtractSettings) -> Part:
    """A labelling is a row of its left-hand side, the labels of its gaps, and then its brackets."""
    variants, labels = counted["variants"], Ragged(*counted["labels"])
    row_of_pair = numpy.full(len(counted["pairs"]), -1)
    row_of_pair[part.kept] = numpy.arange(len(part.kept))
    order = numpy.lexsort((-variants["count"], row_of_pair[variants["pair"]]))
    order = order[row_of_pair[variants["pair"][order]] >= 0]
    ranks = rank_in_group(variants["pair"][order])
    chosen = order[ranks < (settings.label_limit or len(order))]
    is_soft = numpy.zeros(len(chosen), bool)
    if settings.labels == "soft":
        # The most frequent labelling lends its left-hand side and its brackets to the soft form.
        soft = order[ranks == 0][_has_soft_form(part.sources, settings)]
        chosen, is_soft = (
            numpy.concatenate([chosen, soft]),
            numpy.concatenate([is_soft, numpy.ones(len(soft), bool)]),
        )
    rules = part.take(row_of_pair[variants["pair"][chosen]])
    _apply_labels(rules, labels, chosen, is_soft, unlabel_all=settings.kind == "tree-to-string")
    rules.counts = numpy.where(is_soft, rules.pair_counts, variants["count"][chosen])
    rules.features["LabelsGivenSides"] = numpy.log(rules.counts / rules.pair_counts)
    if settings.labels == "soft":
        rules.features["Unlabelled"] = is_soft
    return rules


def root_counts(counted: dict[str, Any], label_count: int) -> NDArray[Any]:
    """How often each label was a left-hand side, before any pruning."""
    labels = Ragged(*counted["labels"])
    return numpy.bincount(labels.values[labels.starts[:-1]], counted["variants"]["count"], label_count)


def _has_soft_form(sources: Ragged, settings: ExtractSettings) -> NDArray[numpy.bool_]:
    """Without its labels, a rule that has no words would apply everywhere."""
    gaps = sources.tally(sources.values < 0)
    return (gaps < sources.lengths()) & ((gaps > 0) | (settings.kind == "tree-to-string"))


def _apply_labels(
    rules: Part, labels: Ragged, chosen: NDArray[Any], is_soft: NDArray[numpy.bool_], *, unlabel_all: bool
) -> None:
    is_gap = rules.sources.values < 0
    starts, ends = labels.starts[chosen], labels.starts[chosen + 1]
    gaps_end = starts + 1 + rules.sources.tally(is_gap)
    gap_labels = Ragged.gather(labels.values, starts + 1, gaps_end)
    rules.sources.values[is_gap] = ~numpy.where(is_soft[gap_labels.row_of_value()], 0, gap_labels.values)
    is_bare = is_soft & unlabel_all
    rules.lhs = numpy.where(is_bare, 0, labels.values[starts])
    rules.brackets = Ragged.gather(labels.values, gaps_end, numpy.where(is_bare, gaps_end, ends))
