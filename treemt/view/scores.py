"""Scores and comparisons as tables for the terminal."""

from collections.abc import Iterable, Sequence

from treemt.evaluate import Comparison, Score
from treemt.evaluate.significance import SignTest
from treemt.view.tables import text_table


def score_report(scores: Sequence[Score]) -> str:
    rows = [[score.name, f"{score.score:.2f}", _interval(score.interval)] for score in scores]
    header = ["metric", "score", "95% interval" if any(score.interval for score in scores) else ""]
    parts = [_bleu_parts(score) for score in scores if score.details]
    return "\n".join([text_table(header, rows), "", *parts, *_signatures(scores)])


def comparison_report(comparisons: Sequence[Comparison]) -> str:
    header = [
        "metric",
        "A",
        "B",
        "B - A",
        "95% interval",
        "bootstrap p",
        "better",
        "worse",
        "equal",
        "sign p",
    ]
    rows = [
        [
            each.a.name,
            f"{each.a.score:.2f}",
            f"{each.b.score:.2f}",
            f"{each.difference:+.2f}",
            _interval(each.interval),
            f"{each.p_value:.2g}",
            *map(str, (each.sign_test.better, each.sign_test.worse, each.sign_test.equal)),
            f"{each.sign_test.p_value:.2g}",
        ]
        for each in comparisons
    ]
    return "\n".join([text_table(header, rows), "", *_signatures(each.a for each in comparisons)])


def tally_report(test: SignTest) -> str:
    counts = [*map(str, (test.better, test.worse, test.equal)), f"{test.p_value:.2g}"]
    return text_table(["B better", "B worse", "equal", "sign p"], [counts], left=0)


def _interval(interval: tuple[float, float] | None) -> str:
    return f"{interval[0]:.2f} to {interval[1]:.2f}" if interval else ""


def _bleu_parts(score: Score) -> str:
    precisions = "/".join(f"{precision:.1f}" for precision in score.details["precisions"])
    penalty, ratio = score.details["brevity_penalty"], score.details["length_ratio"]
    return f"BLEU precisions {precisions}, brevity penalty {penalty:.3f}, length ratio {ratio:.3f}"


def _signatures(scores: Iterable[Score]) -> list[str]:
    return [f"{score.name} {score.signature}" for score in scores]
