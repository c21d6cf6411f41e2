"""N-gram language models."""

from treemt.lm.arpa import read_arpa
from treemt.lm.estimation import estimate, estimate_listing, pruning_thresholds
from treemt.lm.files import load_lm, save_lm
from treemt.lm.listing import EstimatedModel, NgramListing, write_arpa
from treemt.lm.model import LanguageModel
from treemt.lm.perplexity import TextScore, score_text

__all__ = [
    "EstimatedModel",
    "LanguageModel",
    "NgramListing",
    "TextScore",
    "estimate",
    "estimate_listing",
    "load_lm",
    "pruning_thresholds",
    "read_arpa",
    "save_lm",
    "score_text",
    "write_arpa",
]
