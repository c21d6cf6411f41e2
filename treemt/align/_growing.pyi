import numpy
from numpy.typing import NDArray

def grow(
    links: NDArray[numpy.int32],
    starts: NDArray[numpy.int64],
    ways: NDArray[numpy.uint8],
    diagonal: bool,
    final: int,
) -> NDArray[numpy.bool_]: ...
