import numpy
from numpy.typing import NDArray

from treemt.extract.syntax import FlatTrees
from treemt.text.corpus import Corpus

LABEL_BITS: int

def span_codes(
    flat_trees: FlatTrees, text: Corpus, longest: int, topmost: bool, constituents_only: bool
) -> NDArray[numpy.int32]: ...
