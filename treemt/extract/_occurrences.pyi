from collections.abc import Mapping

import numpy
from numpy.typing import NDArray

from treemt.extract._counts import RuleCounter

class OccurrenceCounter:
    def __init__(self, counter: RuleCounter, limits: Mapping[str, int]) -> None: ...
    def count(self, start: int, end: int) -> None: ...
    def array(self) -> NDArray[numpy.int32]: ...
