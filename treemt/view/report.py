"""The report of an experiment: one HTML file that fetches nothing and runs no script."""

from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from html import escape
from typing import Any

from treemt.view.results import Table, cost_table, score_table

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1d2330 }
body { max-width: 72rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin-top: 2.5rem } h3 { margin-bottom: .3rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .3rem .7rem; border-bottom: 1px solid #dde1e8; text-align: right; vertical-align: top }
th:first-child, td:first-child, .text td, .text th { text-align: start }
.text { width: 100% } .text td { width: 47% } .text td:first-child { width: 6%; white-space: nowrap }
.given td { border-bottom: 0; color: #5b6577 } .given + tr td { padding-bottom: .9rem }
.costs { display: flex; flex-wrap: wrap; gap: 0 3rem }
del { background: #fbe0dc; text-decoration: none } ins { background: #d8f1dc; text-decoration: none }
small { color: #5b6577 } svg { display: block; margin: 1.5rem 0; font-size: 13px }
"""
_ROW_HEIGHT, _LABEL_WIDTH, _PLOT_WIDTH = 26, 230, 480


def html_report(results: Mapping[str, Any]) -> str:
    systems = results["systems"]
    signatures = (f"{score['name']} {score['signature']}" for score in systems[0]["scores"].values())
    costs = (f"<div><h3>{escape(s['name'])}</h3>{_table(cost_table(s['stages']))}</div>" for s in systems)
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en"><meta charset="utf-8">',
            f"<title>{escape(results['name'])}</title><style>{_STYLE}</style>",
            f"<h1>{escape(results['name'])}</h1>",
            _table(score_table(results)),
            _intervals(systems),
            "<p><small>± and the bars are 95% bootstrap intervals. The p-values are two-sided.<br>",
            f"{'<br>'.join(map(escape, signatures))}</small></p>",
            *(_differences(system) for system in systems if system["differences"]),
            "<h2>Time and memory</h2><p><small>A stage that systems share ran once.</small></p>",
            f'<div class="costs">{"".join(costs)}</div></html>',
        ]
    )


def _table(table: Table) -> str:
    rows = [_row("th", table.header), *(_row("td", row) for row in table.rows)]
    return f"<table>{''.join(rows)}</table>"


def _row(tag: str, cells: Sequence[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"


def _intervals(systems: Sequence[Mapping[str, Any]]) -> str:
    scores = [next(iter(system["scores"].values())) for system in systems]
    low, high = min(score["interval"][0] for score in scores), max(score["interval"][1] for score in scores)
    marks = []
    for row, (system, score) in enumerate(zip(systems, scores, strict=True)):
        left, middle, right = (
            _LABEL_WIDTH + _PLOT_WIDTH * (value - low) / (high - low or 1)
            for value in (score["interval"][0], score["score"], score["interval"][1])
        )
        y = (row + 0.5) * _ROW_HEIGHT
        marks += [
            f'<text x="{_LABEL_WIDTH - 20}" y="{y + 4}" text-anchor="end">{escape(system["name"])}</text>',
            f'<path d="M{left:.1f} {y}H{right:.1f}" stroke="#9db4d9" stroke-width="5"/>',
            f'<circle cx="{middle:.1f}" cy="{y}" r="5" fill="#24508f"/>',
            f'<text x="{right + 10:.1f}" y="{y + 4}">{score["score"]:.2f}</text>',
        ]
    size = f'width="{_LABEL_WIDTH + _PLOT_WIDTH + 60}" height="{len(systems) * _ROW_HEIGHT}"'
    return f'<svg {size} role="img" aria-label="{escape(scores[0]["name"])} by system">{"".join(marks)}</svg>'


def _differences(system: Mapping[str, Any]) -> str:
    rows = [
        _row("th", ["sentence", "source", "reference"]),
        _row("th", ["change", system["baseline"], system["name"]]),
    ]
    for entry in system["differences"]:
        before, after = _marked(entry["baseline"].split(" "), entry["output"].split(" "))
        given = "".join(f'<td dir="auto">{escape(entry[side])}</td>' for side in ("source", "reference"))
        rows += [
            f'<tr class="given"><td>{entry["sentence"]}</td>{given}</tr>',
            f'<tr><td>{entry["gain"]:+.3f}</td><td dir="auto">{before}</td><td dir="auto">{after}</td></tr>',
        ]
    heading = f"Where {escape(system['name'])} differs most from {escape(system['baseline'])}"
    return f'<h2>{heading}</h2><table class="text">{"".join(rows)}</table>'


def _marked(before: list[str], after: list[str]) -> tuple[str, str]:
    old: list[str] = []
    new: list[str] = []
    for change, a, b, c, d in SequenceMatcher(None, before, after, autojunk=False).get_opcodes():
        for marked, words, tag in ((old, before[a:b], "del"), (new, after[c:d], "ins")):
            if text := escape(" ".join(words)):
                marked.append(text if change == "equal" else f"<{tag}>{text}</{tag}>")
    return " ".join(old), " ".join(new)
