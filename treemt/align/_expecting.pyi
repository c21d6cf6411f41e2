import numpy
from numpy.typing import NDArray

from treemt.align._inference import Inference
from treemt.align._tally import Tally

JUMP_COUNT: int
JUMP_CLASS_COUNT: int
FERTILITY_COUNT: int
STEM_COLUMNS: int
TOTALS: numpy.dtype[numpy.void]

class SideCounter:
    null: Tally
    table: Tally
    stems: Tally
    totals: NDArray[numpy.void]

class Counter:
    forward: SideCounter
    reverse: SideCounter
    stem_pairs: Tally
    word_pairs: Tally
    def __init__(self, inference: Inference, agree: bool, fertilities: bool, words: bool) -> None: ...
    def count(self, first: int, last: int) -> None: ...
