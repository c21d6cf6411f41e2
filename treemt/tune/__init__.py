"""Choose a model's weights on a dev set."""

from treemt.tune.settings import TuneSettings

__all__ = ["TuneSettings"]
