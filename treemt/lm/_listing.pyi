from collections.abc import Sequence

import numpy
from numpy.typing import NDArray

LISTED: numpy.dtype[numpy.void]

def hash_ngrams(
    arrays: Sequence[NDArray[numpy.void]],
) -> tuple[NDArray[numpy.void], NDArray[numpy.void]]: ...

class ArpaFormatter:
    def __init__(self, words: Sequence[str], arrays: Sequence[NDArray[numpy.void]]) -> None: ...
    def lines(self, level: int, start: int, end: int) -> str: ...
