from collections.abc import Sequence

import numpy
from numpy.typing import NDArray

from treemt.align.directions import Direction, DirectionCounts
from treemt.align.lexicon import PairTable
from treemt.align.pieces import Text

STAGES: dict[str, int]
CHOICES: dict[str, int]
JUMP_COUNT: int
JUMP_CLASS_COUNT: int
FERTILITY_COUNT: int
TOTALS: numpy.dtype[numpy.void]

class Inference:
    def __init__(
        self,
        text: Text,
        tables: Sequence[PairTable],
        directions: Sequence[Direction],
        stage: str,
        floor: float,
    ) -> None: ...
    def count(
        self,
        first: int,
        last: int,
        pair_counts: Sequence[NDArray[numpy.int64]],
        direction_counts: Sequence[DirectionCounts],
        agree: bool,
        fertilities: bool,
    ) -> NDArray[numpy.void]: ...
    def choose(self, first: int, last: int, threshold: float) -> NDArray[numpy.int32]: ...
    def posteriors(self, piece: int, side: int) -> NDArray[numpy.float32]: ...
