from treemt.decode._options import PhraseOptions
from treemt.decode.phrases import CompiledSearch

class Lattice:
    def __init__(self, options: PhraseOptions, search: CompiledSearch) -> None: ...
