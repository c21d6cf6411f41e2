"""N-gram language models."""

from treemt.lm.arpa import read_arpa
from treemt.lm.model import LanguageModel

__all__ = ["LanguageModel", "read_arpa"]
