from collections.abc import Callable

from treemt.decode._forest import Hypergraph
from treemt.decode.compiled import CompiledModel, Sentence

class Chart:
    def __init__(self, model: CompiledModel) -> None: ...
    def parse(
        self, sentence: Sentence, pop_limit: int, best_only: bool, checkpoint: Callable[[], None]
    ) -> Hypergraph | None: ...
    def labels_by_span(self) -> dict[tuple[int, int], list[int]]: ...
