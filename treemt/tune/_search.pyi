import numpy
from numpy.typing import NDArray

from treemt.tune.pool import Pool

class PoolSearch:
    def __init__(self, pool: Pool) -> None: ...
    def bleu(self, weights: NDArray[numpy.float64]) -> float: ...
    def line_search(
        self, weights: NDArray[numpy.float64], direction: NDArray[numpy.float64]
    ) -> tuple[float, float]: ...
    def mira_epoch(
        self, weights: NDArray[numpy.float64], order: NDArray[numpy.int64], largest_step: float
    ) -> tuple[NDArray[numpy.float64], NDArray[numpy.float64]]: ...
