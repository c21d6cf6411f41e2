from treemt.decode.compiled import CompiledModel

class Scorer:
    def __init__(self, model: CompiledModel) -> None: ...
