"""Derivations as networkx graphs: the provenance of each word, diagnosis, and statistics over a test set."""

from treemt.derivations.analysis import Analysis
from treemt.derivations.contrast import Contrast
from treemt.derivations.exchange import (
    provenance_from_graphml,
    provenance_from_json,
    provenance_to_graphml,
    provenance_to_json,
)
from treemt.derivations.graph import Derivation
from treemt.derivations.provenance import Provenance
from treemt.derivations.storage import derivation_from_json, derivation_to_json, read_derivations

__all__ = [
    "Analysis",
    "Contrast",
    "Derivation",
    "Provenance",
    "derivation_from_json",
    "derivation_to_json",
    "provenance_from_graphml",
    "provenance_from_json",
    "provenance_to_graphml",
    "provenance_to_json",
    "read_derivations",
]
