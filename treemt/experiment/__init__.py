"""Whole systems: load a model from the files that describe it, and translate with it."""

from treemt.experiment.models import load_model
from treemt.experiment.translator import Translation, Translator

__all__ = ["Translation", "Translator", "load_model"]
