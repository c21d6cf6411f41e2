from typing import Any

import numpy
from numpy.typing import NDArray

from treemt.extract.aligned import AlignedCorpus

class RuleCounter:
    def __init__(self, corpus: AlignedCorpus, part: int) -> None: ...
    def arrays(self) -> dict[str, Any]: ...

class KeyTotals:
    def add(self, keys: NDArray[numpy.uint64], counts: NDArray[numpy.int32]) -> NDArray[numpy.int32]: ...
    def array(self) -> NDArray[numpy.int32]: ...
