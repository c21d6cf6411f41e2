"""Derivations as networkx graphs: the provenance of each word, diagnosis, and statistics over a test set."""

from treemt.derivations.analysis import Analysis, Record
from treemt.derivations.attestation import Attestation, TrainingPairs
from treemt.derivations.chart import Cell, Item, RulePosterior, chart_cells, rule_posteriors
from treemt.derivations.contrast import Contrast
from treemt.derivations.diagnosis import Diagnoser, Diagnosis, Verdict
from treemt.derivations.exchange import (
    provenance_from_graphml,
    provenance_from_json,
    provenance_to_graphml,
    provenance_to_json,
)
from treemt.derivations.graph import Derivation, parse_rows
from treemt.derivations.pieces import Piece
from treemt.derivations.provenance import Provenance, WordTrace
from treemt.derivations.stepping import Difference, derivation_forms, feature_differences, rules_only_in
from treemt.derivations.storage import (
    derivation_from_json,
    derivation_to_json,
    read_derivations,
    read_translations,
)
from treemt.derivations.word_order import itg_reaches

__all__ = [
    "Analysis",
    "Attestation",
    "Cell",
    "Contrast",
    "Derivation",
    "Diagnoser",
    "Diagnosis",
    "Difference",
    "Item",
    "Piece",
    "Provenance",
    "Record",
    "RulePosterior",
    "TrainingPairs",
    "Verdict",
    "WordTrace",
    "chart_cells",
    "derivation_forms",
    "derivation_from_json",
    "derivation_to_json",
    "feature_differences",
    "itg_reaches",
    "parse_rows",
    "provenance_from_graphml",
    "provenance_from_json",
    "provenance_to_graphml",
    "provenance_to_json",
    "read_derivations",
    "read_translations",
    "rule_posteriors",
    "rules_only_in",
]
