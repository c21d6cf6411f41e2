from collections.abc import Callable

from treemt.decode._forest import Hypergraph
from treemt.decode.compiled import Beam, CompiledModel, Sentence
from treemt.decode.phrases import CompiledSearch

class Stacks:
    def __init__(self, model: CompiledModel, search: CompiledSearch) -> None: ...
    def parse(self, sentence: Sentence, beam: Beam, checkpoint: Callable[[], None]) -> Hypergraph | None: ...
    def labels_by_span(self) -> dict[tuple[int, int], list[int]]: ...
