"""Score translations against references, and test whether two systems differ."""

from treemt.evaluate.files import read_test_set
from treemt.evaluate.metrics import Scorer
from treemt.evaluate.scores import Score, score
from treemt.evaluate.significance import Comparison, compare

__all__ = ["Comparison", "Score", "Scorer", "compare", "read_test_set", "score"]
