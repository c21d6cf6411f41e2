"""Whole systems: train a model, load one from the files that describe it, and translate with it.

Each name loads its module on first use, so that translating does not wait for what training needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from treemt.experiment.definition import Experiment, load_experiment
    from treemt.experiment.models import load_model
    from treemt.experiment.reordering import reorder_file
    from treemt.experiment.running import plan_experiment, run_experiment
    from treemt.experiment.settings import LmSettings, SearchSettings, TrainData, TrainSettings
    from treemt.experiment.training import train
    from treemt.experiment.translator import Translation, Translator
    from treemt.experiment.tuning import tune_model
    from treemt.text import Workers

__all__ = [
    "Experiment",
    "LmSettings",
    "SearchSettings",
    "TrainData",
    "TrainSettings",
    "Translation",
    "Translator",
    "Workers",
    "load_experiment",
    "load_model",
    "plan_experiment",
    "reorder_file",
    "run_experiment",
    "train",
    "tune_model",
]

_MODULES = {
    ".definition": ("Experiment", "load_experiment"),
    ".models": ("load_model",),
    ".reordering": ("reorder_file",),
    ".running": ("plan_experiment", "run_experiment"),
    ".settings": ("LmSettings", "SearchSettings", "TrainData", "TrainSettings"),
    ".training": ("train",),
    ".translator": ("Translation", "Translator"),
    ".tuning": ("tune_model",),
    "treemt.text": ("Workers",),
}

if not TYPE_CHECKING:  # A type checker would take any name for valid.

    def __getattr__(name: str) -> Any:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(module, __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
