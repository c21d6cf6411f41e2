"""Train several systems from one file, translate a test set with each, and compare them."""

from treemt.experiment.definition import load_experiment
from treemt.experiment.running import plan_experiment, run_experiment

__all__ = ["load_experiment", "plan_experiment", "run_experiment"]
