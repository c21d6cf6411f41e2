"""Model score against CPU time at several pop limits, beside cdec and Moses2 if their binaries are given.

    python benchmarks/decoding.py DATA [--cdec PATH] [--moses2 PATH] [--moses-models FOLDER] [--save FILE]

Both decoders read the same model: those of the parity kit, and those that `moses_models.py` put in FOLDER.
Decoding time leaves out loading, and is the quickest of `--runs`. For a peer it is a whole run less a run on
empty input; treemt takes too little for that, so it is timed from within, each time with a new decoder.
"As good" counts the sentences that score within 0.001 of the peer at its usual pop limit, or above it.
`search_plot.py` draws what `--save` writes.
"""

import argparse
import json
import os
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import chdir
from dataclasses import replace
from pathlib import Path
from resource import RUSAGE_SELF, getrusage
from typing import NamedTuple

from measuring import Run, measure

from treemt.text import read_lines

TOLERANCE = 0.001
HIERO_LIMITS, PHRASE_LIMITS = (10, 30, 100, 150, 200, 400), (50, 100, 200, 400, 1000)


class Contest(NamedTuple):
    title: str
    folder: Path
    model: str
    source: str
    peer: str
    usual_limit: int
    limits: Sequence[int]
    recorded: str | None = None
    """The peer's n-best list at its usual limit, for when it is not run."""


class Point(NamedTuple):
    decoder: str
    limit: int
    totals: list[float]
    loading_seconds: float
    cpu_seconds: float
    wall_seconds: float
    peak_mb: float


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds parity/")
    parser.add_argument("--cdec", type=Path, help="cdec's decoder binary")
    parser.add_argument("--moses2", type=Path, help="the moses2 binary")
    parser.add_argument("--moses-models", type=Path, metavar="FOLDER")
    parser.add_argument("--only", default="", help="run the contests whose title has these words")
    parser.add_argument("--pop-limits", type=int, nargs="+", help="by default, a peer stops at its usual one")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--save", type=Path, metavar="FILE", help="write every point as JSON")
    arguments = parser.parse_args()
    binaries = {"cdec": arguments.cdec, "Moses2": arguments.moses2}
    results = {}
    for contest in contests(arguments.data, arguments.moses_models):
        if arguments.only.lower() in contest.title.lower():
            points = compete(contest, binaries[contest.peer], arguments.pop_limits, arguments.runs)
            results[contest.title] = [point._asdict() for point in points]
    if arguments.save:
        arguments.save.write_text(json.dumps(results), encoding="utf-8")


def contests(data: Path, models: Path | None) -> Iterator[Contest]:
    kit = data / "parity"
    yield Contest(
        "Hiero, parity kit", kit, "cdec/cdec.ini", "input.de", "cdec", 200, HIERO_LIMITS, "cdec/best.pop200"
    )
    if models:
        yield Contest("Hiero, Multi30k test", models, "hiero.ini", "test.de", "Moses2", 200, HIERO_LIMITS)
        yield Contest(
            "Phrases, Multi30k test", models, "phrases.ini", "test.de", "Moses2", 400, PHRASE_LIMITS
        )
    ini, recorded = "moses/moses.ini", "moses/best.pop400"
    yield Contest("Phrases, parity kit", kit, ini, "input.de", "Moses2", 400, PHRASE_LIMITS, recorded)


def compete(contest: Contest, binary: Path | None, limits: Sequence[int] | None, runs: int) -> list[Point]:
    binary = binary and binary.resolve()
    with chdir(contest.folder):
        with ProcessPoolExecutor(1) as process:  # Its memory must not count against the peer.
            points = process.submit(run_treemt, contest, limits or contest.limits, runs).result()
        if binary:
            limits = limits or [limit for limit in contest.limits if limit <= contest.usual_limit]
            points += run_peer(binary, contest, limits, runs)
        report(contest, points)
    return points


def run_treemt(contest: Contest, limits: Sequence[int], runs: int) -> list[Point]:
    from treemt.translate import Translator, load_model

    model, points = load_model(contest.model), []
    loading = time.process_time()
    for limit in limits:
        timings = []
        for _ in range(runs):
            translator = Translator(replace(model, pop_limit=limit))
            cpu, wall = time.process_time(), time.monotonic()
            lines = [best.nbest_line(0) for (best,) in translator.translate_all(read_lines(contest.source))]
            timings.append((time.process_time() - cpu, time.monotonic() - wall))
        peak_mb = getrusage(RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        points.append(Point("treemt", limit, [*map(nbest_total, lines)], loading, *min(timings), peak_mb))
    return points


def run_peer(binary: Path, contest: Contest, limits: Sequence[int], runs: int) -> Iterator[Point]:
    command = [str(binary), *peer_options(contest)]
    loading = quickest([*command, "1"], Path(os.devnull), runs)
    for limit in limits:
        whole = quickest([*command, str(limit)], Path(contest.source), runs)
        lines = whole.output.rstrip("\n").split("\n")
        yield Point(
            contest.peer,
            limit,
            [nbest_total(line) if contest.peer == "cdec" else float(line.split()[0]) for line in lines],
            loading.cpu_seconds,
            whole.cpu_seconds - loading.cpu_seconds,
            whole.wall_seconds - loading.wall_seconds,
            whole.peak_mb,
        )


def peer_options(contest: Contest) -> list[str]:
    """The pop limit comes after these."""
    if contest.peer == "cdec":
        return ["-c", contest.model, "-k", "1", "-K"]
    # An n-best list would slow Moses2 down, so it prints the score before each translation.
    options = ["-f", contest.model, "-threads", "1", "-output-hypo-score", "true"]
    search = ["-search-algorithm", "1"] if contest.title.startswith("Phrases") else []
    return [*options, *search, "-cube-pruning-pop-limit"]


def nbest_total(line: str) -> float:
    return float(line.split("|||")[3])


def quickest(command: Sequence[str], source: Path, runs: int) -> Run:
    return min((measure(command, source) for _ in range(runs)), key=lambda run: run.cpu_seconds)


def report(contest: Contest, points: Sequence[Point]) -> None:
    usual = next((p for p in points if (p.decoder, p.limit) == (contest.peer, contest.usual_limit)), None)
    recorded = [nbest_total(line) for line in read_lines(contest.recorded)] if contest.recorded else None
    standard = usual.totals if usual else recorded
    print(f"\n{contest.title}: {len(points[0].totals)} sentences")
    print("decoder  pop limit  sum of scores  as good  better  loading s  CPU s  wall s  peak MB")
    for point in points:
        gains = [a - b for a, b in zip(point.totals, standard, strict=True)] if standard else []
        counts = [sum(gain > least for gain in gains) if gains else "" for least in (-TOLERANCE, TOLERANCE)]
        print(
            f"{point.decoder:8} {point.limit:9} {sum(point.totals):14.2f} {counts[0]:8} {counts[1]:7}"
            f" {point.loading_seconds:10.2f} {point.cpu_seconds:6.2f} {point.wall_seconds:7.2f}"
            f" {point.peak_mb:8.0f}"
        )
    for point in points:
        if usual and point.decoder == "treemt" and sum(point.totals) > sum(usual.totals) - 10 * TOLERANCE:
            print(
                f"treemt at {point.limit} scores no lower than {usual.decoder} at {usual.limit}, and is"
                f" {usual.cpu_seconds / point.cpu_seconds:.1f} times as fast"
            )
    sys.stdout.flush()


if __name__ == "__main__":
    main()
