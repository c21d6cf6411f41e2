"""The memory-mapped form of a language model, and loading either form."""

from treemt.lm.arpa import read_arpa
from treemt.lm.model import MARKERS, LanguageModel
from treemt.text import Source
from treemt.text.store import Stored, is_store, load_store, save_store

_KIND = "language model"
_VERSION = 1  # The hash function and flags of `_ngrams.pxd` are part of the format.


def save_lm(model: LanguageModel, path: Source) -> None:
    """Save any model in the form that `load_lm` maps into memory."""
    arrays = {"unigrams": model.unigrams, "slots": model.slots}
    data = {"order": model.order, "words": [*MARKERS, *model.vocabulary]}
    save_store(path, _KIND, _VERSION, Stored(arrays, data))


def load_lm(path: Source, encoding: str | None = None) -> LanguageModel:
    """Load an ARPA file or what `save_lm` wrote, told apart by content."""
    if not is_store(path):
        return read_arpa(path, encoding)
    arrays, data = load_store(path, _KIND, _VERSION)
    return LanguageModel(data["order"], data["words"], arrays["unigrams"], arrays["slots"])
