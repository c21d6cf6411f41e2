from typing import Any

from numpy.typing import NDArray

from treemt.decode._forest import Hypergraph

class KBest:
    def __init__(self, graph: Hypergraph, distinct: bool) -> None: ...
    def get(self, rank: int) -> tuple[float, list[int], list[int]] | None: ...
    def table(self, k: int, width: int) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]: ...
