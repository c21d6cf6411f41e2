from treemt.decode._scoring import Scorer
from treemt.decode._sketch import Sketch

class CubePruner:
    def __init__(self, scorer: Scorer, sketch: Sketch) -> None: ...
