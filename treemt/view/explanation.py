"""The parts of `treemt explain`'s report. Positions count from 0, and a span is `start:end`."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from pathlib import PurePath
from typing import Any

from treemt.derivations import Derivation, Provenance
from treemt.derivations.attestation import Attestation
from treemt.derivations.chart import Cell, RulePosterior
from treemt.derivations.diagnosis import Diagnosis, Verdict
from treemt.derivations.provenance import WordTrace
from treemt.derivations.stepping import Difference, derivation_forms, rules_only_in
from treemt.view.analysis import records_text, section
from treemt.view.svg import printable

_Span = tuple[int, int]


def stages_report(stages: Iterable[tuple[str, str]]) -> str:
    return "\n".join(printable(f"{name + ':':14}{text}") for name, text in stages)


def words_report(graph: Provenance) -> str:
    """A row for each output word, and then the rules and steps that the rows name."""
    rows = [
        {
            "at": trace.position,
            "word": trace.word,
            "from": _origin(graph, trace),
            "written_by": trace.produced_by,
            "moved_by": " ".join([*trace.steps, *trace.moved_by]),
        }
        for trace in graph.traces()
    ]
    parts = [section("Words", records_text(rows))]
    if steps := [_step(graph, node) for node in graph.of_kind("step")]:
        parts.append(section("Restructuring", records_text(steps)))
    rules = [
        {"node": node, "rule": data["rule"], "source": _span(data["source_span"])}
        | {"target": _span(data["target_span"]), "score": data["score"], "origin": data["origin"]}
        for node in graph.of_kind("rule")
        for data in [graph.nodes[node]]
    ]
    return "\n\n".join([*parts, section("Rules", records_text(rules))])


def trace_report(graph: Provenance, position: int) -> str:
    """All that is behind one output word."""
    trace = graph.trace(position)
    lines = [("from", _origin(graph, trace))]
    if trace.phrases:
        phrases = (graph.nodes[node] for node in trace.phrases)
        lines.append(
            ("inside", ", ".join("-".join(filter(None, (p["label"], p["function"]))) for p in phrases))
        )
    for step in (graph.nodes[node] for node in trace.steps):
        lines.append(("restructured by", "{rule}: {action} ({file}:{line})".format_map(step)))
    for verb, node in [("written by", trace.produced_by), *(("moved by", node) for node in trace.moved_by)]:
        rule = graph.nodes[node]
        lines.append((verb, f"{rule['rule']} ({rule['origin']})"))
        lines += [("", _features(rule["features"]))] * bool(rule["features"])
    return section(f"Word {position}: {trace.word}", "\n".join(f"{verb:17}{text}" for verb, text in lines))


def steps_report(derivation: Derivation) -> str:
    forms = derivation_forms(derivation)
    lines = [str(forms[0])]
    for number, form in enumerate(forms[1:]):
        lines += [f"    rule:{number}  {form.rule.sides() if form.rule else ''}", str(form)]
    return section("Step by step", "\n".join(lines))


def chart_report(words: Sequence[str], cells: Sequence[Cell], limit: int | None) -> str:
    """With a `limit`: the cells of the best derivation, and the likeliest others up to that many."""
    likeliest = sorted(range(len(cells)), key=lambda at: (not cells[at].in_best, -cells[at].posterior))
    size = len(cells) if limit is None else max(limit, sum(cell.in_best for cell in cells))
    rows = [
        {"item": f"{'*' if cell.in_best else ' '} {cell.label}[{_span(cell.span)}]"}
        | {"words": _abridged(words[slice(*cell.span)]), "score": cell.score, "posterior": cell.posterior}
        | {"ways": cell.deductions, "best_deduction": _deduction(cell)}
        for cell in (cells[at] for at in [*sorted(likeliest[:size]), *likeliest[size:]])
    ]
    return section("Chart (* is in the best derivation)", records_text(rows, size))


def posteriors_report(
    words: Sequence[str], rules: Sequence[RulePosterior], cells: Iterable[Cell], limit: int | None
) -> str:
    by_rule = [{"posterior": share, "span": _span(span), "rule": rule.sides()} for span, rule, share in rules]
    by_span = [
        {"posterior": cell.posterior, "span": _span(cell.span), "label": cell.label}
        | {"words": _abridged(words[slice(*cell.span)])}
        for cell in sorted(cells, key=lambda cell: -cell.posterior)
    ]
    tables = {"Rule posteriors": by_rule, "Span posteriors": by_span}
    return "\n\n".join(section(title, records_text(rows, limit)) for title, rows in tables.items())


def nbest_report(derivations: Sequence[Derivation]) -> str:
    rows = [
        {
            "rank": rank,
            "score": each.graph["score"],
            "rules": len(each),
            "words": " ".join(each.graph["target"]),
        }
        for rank, each in enumerate(derivations, 1)
    ]
    return section("Best derivations", records_text(rows))


def differences_report(
    first: Derivation, second: Derivation, differences: Sequence[Difference], names: tuple[str, str]
) -> str:
    """What each feature adds to the first's lead, and the rules that only one of the two has."""
    rows = [dict(zip(("feature", "weight", *names, "effect"), row, strict=True)) for row in differences]
    rules = [
        {"only_in": name, "span": _span(span), "rule": rule.sides()}
        for name, ours, theirs in ((names[0], first, second), (names[1], second, first))
        for rule, span in rules_only_in(ours, theirs)
    ]
    lead = first.graph["score"] - second.graph["score"]
    tables = [records_text(rows) if rows else "No feature differs.", *[records_text(rules)] * bool(rules)]
    return section(f"{names[0].capitalize()} against {names[1]}: {lead:+.3f}", "\n\n".join(tables))


def diagnosis_report(diagnosis: Diagnosis, found: Derivation) -> str:
    title, lead = f"Diagnosis: {diagnosis.verdict}", diagnosis.lead
    if diagnosis.verdict is Verdict.MATCH:
        return section(title, "The translation is the reference.")
    if diagnosis.forced is None:
        return section(title, _unreachable(diagnosis))
    if lead is None:
        return section(
            title, "The model derives the reference, but the search found nothing. Widen its limits."
        )
    if diagnosis.verdict is Verdict.SEARCH_ERROR:
        text = f"The model scores the reference {-lead:.3f} higher, but the search lost it. Widen its limits."
    elif round(lead, 3) > 0:
        text = f"The model derives the reference, and scores it {lead:.3f} lower."
    else:
        text = "The model derives the reference, and cannot tell it from the translation."
    names = "translation", "reference"
    features = differences_report(found, diagnosis.forced, diagnosis.differences, names)
    return f"{section(title, text)}\n\n{features}"


def examples_report(derivation: Derivation, examples: Mapping[int, Sequence[Attestation]]) -> str:
    """The rule's part of each pair is in [brackets], and its gaps are in {braces}."""
    lines = []
    for node, found in examples.items():
        rule = derivation.nodes[node]["rule"]
        lines.append(f"rule:{node}  {rule.sides()}  ({rule.provenance()})")
        for each in found:
            source = _marked(each.source, each.source_span, [gap.source_span for gap in each.gaps])
            target = _marked(each.target, each.target_span, [gap.target_span for gap in each.gaps])
            lines += [f"  {f'line {each.line}':13}{source}", f"  {'':13}{target}"]
        lines += ["  in none of this model's training pairs"] * (not found)
    return section("Training pairs", "\n".join(lines) or "No rule of this derivation was extracted.")


def _unreachable(diagnosis: Diagnosis) -> str:
    source, reference = diagnosis.source, diagnosis.reference
    lines = []
    if diagnosis.missing_reference:
        lines.append(f"Nothing that fits this pair yields {_runs(reference, diagnosis.missing_reference)}.")
    if diagnosis.missing_source:
        lines.append(f"Nothing in the reference can come from {_runs(source, diagnosis.missing_source)}.")
    if not lines:
        lines.append("Every word can be translated, but no rules join the pieces in this order.")
    rows = [
        {"label": label, "source": f"{_span(here)} {' '.join(source[slice(*here)])}"}
        | {"reference": f"{_span(there)} {' '.join(reference[slice(*there)])}"}
        for label, here, there in diagnosis.pieces
    ]
    return "\n".join(
        [*lines, *["The largest pieces that the model derives:", records_text(rows)] * bool(rows)]
    )


def _runs(words: Sequence[str], positions: Sequence[int]) -> str:
    runs = ([at for _, at in run] for _, run in groupby(enumerate(positions), lambda pair: pair[1] - pair[0]))
    return ", ".join(f"'{' '.join(words[run[0] : run[-1] + 1])}' ({run[0]}:{run[-1] + 1})" for run in runs)


def _origin(graph: Provenance, trace: WordTrace) -> str:
    return " ".join(f"{at}:{graph.nodes[f'original:{at}']['word']}" for at in trace.sources) or "(inserted)"


def _step(graph: Provenance, node: str) -> dict[str, Any]:
    data = graph.nodes[node]
    words = " ".join(graph.nodes[word]["word"] for word in graph.adj[node])
    origin = f"{PurePath(data['file']).name}:{data['line']}"
    return {"node": node, "rule": data["rule"], "action": data["action"], "words": words, "origin": origin}


def _deduction(cell: Cell) -> str:
    return f"{cell.rule.sides()}  from  {' '.join(map(str, cell.tails))}" if cell.tails else cell.rule.sides()


def _features(features: Mapping[str, float]) -> str:
    return " ".join(f"{name}={value:.4g}" for name, value in features.items())


def _span(span: Sequence[int]) -> str:
    return f"{span[0]}:{span[1]}"


def _abridged(words: Sequence[str]) -> str:
    return " ".join(words if len(words) <= 4 else [*words[:2], "...", words[-1]])


def _marked(words: Sequence[str], span: _Span, gaps: Iterable[_Span]) -> str:
    marked = list(words)
    for (start, end), brackets in [*((gap, "{}") for gap in gaps), (span, "[]")]:
        marked[start] = brackets[0] + marked[start]
        marked[end - 1] += brackets[1]
    return " ".join(marked)
