"""A model whose n-grams can be listed. A `LanguageModel` alone keeps only their hashes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy
from numpy.typing import NDArray

from treemt.lm._listing import ArpaFormatter, hash_ngrams
from treemt.lm.model import LanguageModel
from treemt.text import Source, open_output

_LINES_AT_ONCE = 4096


class NgramListing(NamedTuple):
    """`levels[n - 1]` has a row for each n-gram; row w of the 1-grams is word w.

    A row holds the last `word`, the log10 `probability` and `backoff`, and the rows one level down of the
    n-gram without its last word (`context`) and without its first (`suffix`). Kernels trust these numbers.
    """

    words: Sequence[str]
    levels: Sequence[NDArray[numpy.void]]


class EstimatedModel(LanguageModel):
    """A language model that can also be written as ARPA."""

    def __init__(self, listing: NgramListing) -> None:
        super().__init__(len(listing.levels), listing.words, *hash_ngrams(listing.levels))
        self.listing = listing


def write_arpa(model: EstimatedModel | NgramListing, destination: Source = "-") -> None:
    """Write an ARPA file, compressed if its name says so."""
    words, levels = model.listing if isinstance(model, EstimatedModel) else model
    formatter = ArpaFormatter(words, levels)
    with open_output(destination) as output:
        output.write("\\data\\\n")
        output.writelines(f"ngram {length}={len(ngrams)}\n" for length, ngrams in enumerate(levels, 1))
        for level, ngrams in enumerate(levels):
            output.write(f"\n\\{level + 1}-grams:\n")
            for start in range(0, len(ngrams), _LINES_AT_ONCE):
                output.write(formatter.lines(level, start, start + _LINES_AT_ONCE))
        output.write("\n\\end\\\n")
