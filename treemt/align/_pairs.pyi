import numpy
from numpy.typing import NDArray

from treemt.align.lexicon import PairTable
from treemt.align.pieces import Text

ENTRY: numpy.dtype[numpy.void]
LONGEST_PIECE: int
COUNT_OF_ONE: int

def cooccurrences(
    text: Text, sizes: tuple[int, int], stems: PairTable | None = None
) -> tuple[NDArray[numpy.int64], NDArray[numpy.int32]]: ...
def fill_slots(table: PairTable) -> None: ...
def find(
    table: PairTable, sources: NDArray[numpy.int32], targets: NDArray[numpy.int32]
) -> NDArray[numpy.int32]: ...
def normalize(table: PairTable, counts: NDArray[numpy.int64], target_count: int, prior: float) -> None: ...
