from treemt.decode.compiled import CompiledModel
from treemt.decode.phrases import CompiledSearch

class PhraseOptions:
    def __init__(self, model: CompiledModel, search: CompiledSearch) -> None: ...
