"""Whole systems: train a model, load one from the files that describe it, and translate with it.

Each name loads its module on first use, so that translating does not wait for what training needs.
"""

from typing import TYPE_CHECKING

from treemt.text.exports import on_first_use

if TYPE_CHECKING:
    from treemt.experiment.definition import load_experiment
    from treemt.experiment.explaining import Explanation, load_analysis
    from treemt.experiment.models import load_model
    from treemt.experiment.reordering import reorder_file
    from treemt.experiment.running import plan_experiment, run_experiment
    from treemt.experiment.settings import TrainData, TrainSettings
    from treemt.experiment.training import train
    from treemt.experiment.translator import Translation, Translator
    from treemt.experiment.tuning import tune_model
else:
    __getattr__ = on_first_use(
        __name__,
        {
            "definition": ["load_experiment"],
            "explaining": ["Explanation", "load_analysis"],
            "models": ["load_model"],
            "reordering": ["reorder_file"],
            "running": ["plan_experiment", "run_experiment"],
            "settings": ["TrainData", "TrainSettings"],
            "training": ["train"],
            "translator": ["Translation", "Translator"],
            "tuning": ["tune_model"],
        },
    )

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "Explanation",
    "TrainData",
    "TrainSettings",
    "Translation",
    "Translator",
    "load_analysis",
    "load_experiment",
    "load_model",
    "plan_experiment",
    "reorder_file",
    "run_experiment",
    "train",
    "tune_model",
]
