"""What must hold of every provenance graph, as a check that can run over a whole test set."""

import json
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from networkx.utils import graphs_equal

from treemt.decode import Hypothesis
from treemt.derivations import exchange
from treemt.derivations.provenance import Provenance, WordTrace

CHECKS = ("yield", "features", "json", "graphml", "traces")


def failed_checks(graph: Provenance, hypothesis: Hypothesis, weights: Mapping[str, float]) -> list[str]:
    """Those of `CHECKS` that the graph fails, against what the decoder itself reported."""
    stored = json.dumps(exchange.provenance_to_json(graph))
    document = exchange.provenance_to_graphml(graph)
    passed = (
        _yield_of(graph) == graph.words() == list(hypothesis.words),
        _features_add_up(graph, hypothesis, weights),
        _equal(graph, exchange.provenance_from_json(json.loads(stored))),
        _equal(graph, exchange.provenance_from_graphml(document)),
        _all_trace(graph),
    )
    return [name for name, holds in zip(CHECKS, passed, strict=True) if not holds]


def _equal(first: Provenance, second: Provenance) -> bool:
    return bool(graphs_equal(first, second))


def _yield_of(graph: Provenance) -> list[str]:
    """The words that the rules write, each inside its rule's span."""
    written = [
        (graph.nodes[word]["number"], graph.nodes[word]["word"])
        for rule in graph.of_kind("rule")
        for word, edge in graph.adj[rule].items()
        if edge["relation"] == "writes"
        and graph.nodes[word]["number"] in range(*graph.nodes[rule]["target_span"])
    ]
    return [word for _, word in sorted(written)]


def _features_add_up(graph: Provenance, hypothesis: Hypothesis, weights: Mapping[str, float]) -> bool:
    rules = [graph.nodes[rule] for rule in graph.of_kind("rule")]
    totals: dict[str, float] = defaultdict(float)
    for rule in rules:
        for name, value in rule["features"].items():
            totals[name] += value
    pairs = [(totals[name], hypothesis.features.get(name, 0.0)) for name in {*totals, *hypothesis.features}]
    pairs.append((sum(weights.get(name, 0.0) * value for name, value in totals.items()), hypothesis.score))
    pairs.append((sum(rule["score"] for rule in rules), hypothesis.score))
    return all(math.isclose(ours, theirs, rel_tol=1e-5, abs_tol=1e-4) for ours, theirs in pairs)


def _all_trace(graph: Provenance) -> bool:
    try:
        traces = graph.traces()
    except StopIteration:  # A word that no rule wrote.
        return False
    original = graph.words("original")
    return all(_is_accounted_for(graph, trace, original) for trace in traces)


def _is_accounted_for(graph: Provenance, trace: WordTrace, original: Sequence[str]) -> bool:
    """Each word that it is linked to was read by its rule, and was in the input or written by a step."""
    sources = [node for node in graph.pred[f"target:{trace.position}"] if node != trace.produced_by]
    return all(0 <= position < len(original) for position in trace.sources) and all(
        graph.has_edge(trace.produced_by, source)
        and any(edge["relation"] in ("becomes", "writes") for edge in graph.pred[source].values())
        for source in sources
    )
