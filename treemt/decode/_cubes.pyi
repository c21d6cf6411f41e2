from treemt.decode._scoring import Scorer

class CubePruner:
    def __init__(self, scorer: Scorer) -> None: ...
