from collections.abc import Sequence

import numpy
from numpy.typing import NDArray

from treemt.lm.model import LanguageModel

ENTRY: numpy.dtype[numpy.void]
ORDER_LIMIT: int

def score_words(model: LanguageModel, words: Sequence[int], after_start: bool) -> list[float]: ...
def score_runs(model: LanguageModel, words: NDArray[numpy.int32]) -> NDArray[numpy.float64]: ...
