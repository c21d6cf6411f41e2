"""The report of `treemt rules eval`."""

from treemt.rewrite.evaluation import Evaluation
from treemt.view.tables import text_table


def evaluation_report(result: Evaluation) -> str:
    change = f"{abs(result.reduction):.1%} {'more' if result.reduction < 0 else 'fewer'}"
    scores = [
        [name, *("-" if value is None else f"{value:.4f}" for value in values), ""]
        for name, *values in (
            ("Kendall's tau", result.kendall_tau_before, result.kendall_tau_after),
            ("fuzzy reordering score", result.fuzzy_score_before, result.fuzzy_score_after),
        )
    ]
    totals = text_table(
        [f"{result.sentences:,} sentences", "before", "after", ""],
        [["crossing links", f"{result.crossings_before:,}", f"{result.crossings_after:,}", change], *scores],
    )
    rules = text_table(
        ["rule", "matched", "applied", "helped", "hurt", "crossings", "if left out"],
        [
            [
                rule.name,
                *(f"{count:,}" for count in (rule.matched, rule.applied, rule.helped, rule.hurt)),
                *(f"{change:+,}" for change in (-rule.removed, rule.left_out)),
            ]
            for rule in result.rules
        ],
    )
    worst = [
        f"{rule.name} adds {harm.added} in sentence {harm.sentence}:\n  {harm.before}\n  {harm.after}"
        for rule in result.rules
        for harm in rule.worst
    ]
    return "\n\n".join([totals, rules, *worst])
