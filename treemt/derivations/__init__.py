"""Derivations as networkx graphs, and their stored form."""

from treemt.derivations.graph import Derivation
from treemt.derivations.storage import derivation_from_json, derivation_to_json, read_derivations

__all__ = ["Derivation", "derivation_from_json", "derivation_to_json", "read_derivations"]
