from collections.abc import Mapping

import numpy
from numpy.typing import NDArray

from treemt.extract._counts import RuleCounter

class PhraseExtractor:
    def __init__(
        self,
        counter: RuleCounter,
        limits: Mapping[str, int],
        span_labels: NDArray[numpy.int32] | None,
    ) -> None: ...
    def extract(self, start: int, end: int) -> None: ...
    def orientation_counts(self) -> NDArray[numpy.int32]: ...
