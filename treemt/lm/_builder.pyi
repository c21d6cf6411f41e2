import numpy
from numpy.typing import NDArray

UNSEEN: float

class NgramBuilder:
    def __init__(self, order: int, expected: int) -> None: ...
    def arrays(self) -> tuple[NDArray[numpy.void], NDArray[numpy.void]]: ...
