from collections.abc import Sequence

import numpy
from numpy.typing import NDArray

from treemt.align.directions import Direction
from treemt.align.lexicon import PairTable
from treemt.align.pieces import Text

STAGES: dict[str, int]
CHOICES: dict[str, int]

class Inference:
    def __init__(
        self,
        text: Text,
        tables: Sequence[PairTable],
        directions: Sequence[Direction],
        stage: str,
        floor: float,
    ) -> None: ...
    def choose(self, first: int, last: int, threshold: float) -> NDArray[numpy.int32]: ...
    def posteriors(self, piece: int, side: int) -> NDArray[numpy.float32]: ...
