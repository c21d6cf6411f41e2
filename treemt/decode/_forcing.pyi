from collections.abc import Callable

import numpy
from numpy.typing import NDArray

from treemt.decode._forest import Hypergraph

def restrict(whole: Hypergraph, words: list[int], checkpoint: Callable[[], None]) -> Hypergraph | None: ...
def add_to_every_derivation(
    graph: Hypergraph, features: list[int], values: list[float], score: float
) -> None: ...
def rule_uses(graph: Hypergraph, shares: NDArray[numpy.float64]) -> list[tuple[int, int, float]]: ...
