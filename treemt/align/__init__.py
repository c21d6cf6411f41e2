"""Word alignment: IBM Models 1 and 2, the HMM and a fertility model, trained in both directions at once."""

from treemt.align.model import AlignmentModel
from treemt.align.neutral import neutral_links
from treemt.align.scoring import read_gold, score_links
from treemt.align.settings import AlignSettings
from treemt.align.symmetrizing import symmetrize
from treemt.align.training import align, train_aligner

__all__ = [
    "AlignSettings",
    "AlignmentModel",
    "align",
    "neutral_links",
    "read_gold",
    "score_links",
    "symmetrize",
    "train_aligner",
]
