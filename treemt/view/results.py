"""The results of an experiment, and the costs of stages, as rows of text."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]


def score_table(results: Mapping[str, Any]) -> Table:
    """Each metric with the half-width of its 95% interval; the first also against the baseline."""
    systems = results["systems"]
    names = [score["name"] for score in systems[0]["scores"].values()]
    rows = []
    for system in systems:
        scores = [
            f"{score['score']:.2f} ±{(score['interval'][1] - score['interval'][0]) / 2:.2f}"
            for score in system["scores"].values()
        ]
        tests = ["", "", "", ""]
        for first in list(system["against_baseline"].values())[:1]:
            p_values = (f"{p:.2g}" for p in (first["p_value"], first["sign_test"]["p_value"]))
            tests = [system["baseline"], f"{first['difference']:+.2f}", *p_values]
        rows.append([system["name"], *scores, *tests, f"{system['rules']:,}"])
    return Table(["system", *names, "against", names[0], "bootstrap p", "sign p", "rules"], rows)


def cost_table(stages: Iterable[Mapping[str, Any]]) -> Table:
    rows = [
        [
            stage["name"] + " (cached)" * stage["cached"],
            f"{stage['cpu_seconds']:.1f}",
            f"{stage['wall_seconds']:.1f}",
            f"{stage['peak_mb']:.0f}",
        ]
        for stage in stages
    ]
    return Table(["stage", "CPU s", "wall s", "peak MB"], rows)
