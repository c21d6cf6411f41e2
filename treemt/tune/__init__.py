"""Choose a model's weights on a dev set."""

from treemt.tune.settings import TuneSettings
from treemt.tune.tuning import Example, Trial, Tuning, tune

__all__ = ["Example", "Trial", "TuneSettings", "Tuning", "tune"]
