"""N-gram language models."""

from treemt.lm.estimation import train_lm
from treemt.lm.files import load_lm, save_lm
from treemt.lm.listing import write_arpa
from treemt.lm.model import LanguageModel
from treemt.lm.perplexity import score_text

__all__ = ["LanguageModel", "load_lm", "save_lm", "score_text", "train_lm", "write_arpa"]
