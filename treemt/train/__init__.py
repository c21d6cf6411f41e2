"""From a bitext to a tuned model directory, in stages that are cached.

Each name loads its module on first use, so that a worker imports only the stage that it runs.
"""

from typing import TYPE_CHECKING

from treemt.text.exports import on_first_use

if TYPE_CHECKING:
    from treemt.train.settings import TrainData, TrainSettings
    from treemt.train.training import train
    from treemt.train.tuning import tune_model
else:
    __getattr__ = on_first_use(
        __name__,
        {
            "settings": ["TrainData", "TrainSettings"],
            "training": ["train"],
            "tuning": ["tune_model"],
        },
    )

    def __dir__() -> list[str]:
        return __all__


__all__ = ["TrainData", "TrainSettings", "train", "tune_model"]
