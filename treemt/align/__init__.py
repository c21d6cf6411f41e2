"""Word alignment: IBM Models 1 and 2, the HMM and a fertility model, trained in both directions at once."""

from treemt.align.giza import GizaPair, read_giza
from treemt.align.model import AlignmentModel, Translation
from treemt.align.neutral import neutral_linked_trees, neutral_links
from treemt.align.reading import load_bitext
from treemt.align.scoring import AlignmentScore, Gold, read_gold, score_links
from treemt.align.settings import AlignSettings, Heuristic
from treemt.align.symmetrizing import symmetrize
from treemt.align.training import align, train_aligner

__all__ = [
    "AlignSettings",
    "AlignmentModel",
    "AlignmentScore",
    "GizaPair",
    "Gold",
    "Heuristic",
    "Translation",
    "align",
    "load_bitext",
    "neutral_linked_trees",
    "neutral_links",
    "read_giza",
    "read_gold",
    "score_links",
    "symmetrize",
    "train_aligner",
]
