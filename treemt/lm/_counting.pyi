import numpy
from numpy.typing import NDArray

COUNTED: numpy.dtype[numpy.void]

class NgramCounter:
    def __init__(self, text: NDArray[numpy.int32], word_count: int, first: int, last: int) -> None: ...
    def lengthen(self) -> NDArray[numpy.void]: ...
