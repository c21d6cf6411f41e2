"""Score translations against references, and test whether two systems differ."""

from treemt.evaluate.files import read_test_set
from treemt.evaluate.judging import tally_sheet, write_sheet
from treemt.evaluate.metrics import METRICS, Scorer
from treemt.evaluate.scores import DEFAULT_METRICS, Score, score
from treemt.evaluate.significance import Comparison, SignTest, compare, sign_test

__all__ = [
    "DEFAULT_METRICS",
    "METRICS",
    "Comparison",
    "Score",
    "Scorer",
    "SignTest",
    "compare",
    "read_test_set",
    "score",
    "sign_test",
    "tally_sheet",
    "write_sheet",
]
