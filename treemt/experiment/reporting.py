"""What the stages of a run cost."""

from collections.abc import Iterable

from treemt.experiment.stages import Outcome
from treemt.view.tables import text_table


def cost_table(outcomes: Iterable[Outcome]) -> str:
    rows = [
        [
            outcome.name + " (cached)" * outcome.cached,
            f"{outcome.cpu_seconds:.1f}",
            f"{outcome.wall_seconds:.1f}",
            f"{outcome.peak_mb:.0f}",
        ]
        for outcome in outcomes
    ]
    return text_table(["stage", "CPU s", "wall s", "peak MB"], rows)
