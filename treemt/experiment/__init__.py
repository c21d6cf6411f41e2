"""Whole systems: train a model, load one from the files that describe it, and translate with it."""

from treemt.experiment.definition import Experiment, load_experiment
from treemt.experiment.models import load_model
from treemt.experiment.running import plan_experiment, run_experiment
from treemt.experiment.settings import LmSettings, SearchSettings, TrainData, TrainSettings
from treemt.experiment.training import train
from treemt.experiment.translator import Translation, Translator
from treemt.experiment.tuning import tune_model
from treemt.text.workers import Workers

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
    "run_experiment",
    "train",
    "tune_model",
]
