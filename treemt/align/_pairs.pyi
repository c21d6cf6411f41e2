from collections.abc import Sequence

import numpy
from numpy.typing import NDArray

from treemt.align._tally import Tally
from treemt.align.lexicon import PairTable

ENTRY: numpy.dtype[numpy.void]
LONGEST_PIECE: int
COUNT_OF_ONE: int

def arrange(table: PairTable, first: int, last: int) -> None: ...
def find(
    table: PairTable, sources: NDArray[numpy.int32], targets: NDArray[numpy.int32]
) -> NDArray[numpy.int32]: ...
def estimate_stems(
    table: PairTable, counts: NDArray[numpy.int64], target_count: int, prior: float, least: float
) -> NDArray[numpy.int64]: ...
def estimate_words(
    counts: Tally, shares: Sequence[NDArray[numpy.float32]], least: float
) -> tuple[NDArray[numpy.int64], NDArray[numpy.void], list[NDArray[numpy.float32]]]: ...
