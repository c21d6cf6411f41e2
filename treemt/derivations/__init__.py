"""Derivations as networkx graphs: their stored form, the provenance of each word, and the chart."""

from treemt.derivations.chart import Cell, Item, RulePosterior, chart_cells, rule_posteriors
from treemt.derivations.graph import Derivation, parse_rows
from treemt.derivations.provenance import Provenance, WordTrace
from treemt.derivations.storage import derivation_from_json, derivation_to_json, read_derivations

__all__ = [
    "Cell",
    "Derivation",
    "Item",
    "Provenance",
    "RulePosterior",
    "WordTrace",
    "chart_cells",
    "derivation_from_json",
    "derivation_to_json",
    "parse_rows",
    "read_derivations",
    "rule_posteriors",
]
