from collections.abc import Sequence

import numpy
from numpy.typing import NDArray

class References:
    def __init__(self, references: Sequence[Sequence[int]]) -> None: ...
    def statistics(
        self, starts: NDArray[numpy.int32], words: NDArray[numpy.int32]
    ) -> NDArray[numpy.float32]: ...

def corpus_bleu(statistics: Sequence[float]) -> float: ...
