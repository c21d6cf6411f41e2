"""Model score against CPU time at several pop limits, beside cdec and Moses2 if their binaries are given.

    python benchmarks/decoding.py DATA [--cdec PATH] [--moses2 PATH] [--moses-models FOLDER] [--save FILE]

Both decoders read the same model: those of the parity kit, and those that `moses_models.py` put in FOLDER.
Decoding time is a whole run less a run on empty input, and each is the quickest of `--runs`. "As good" counts
the sentences that score within 0.001 of the peer at its usual pop limit, or above it. `search_plot.py` draws
what `--save` writes.
"""

import argparse
import json
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import chdir
from pathlib import Path
from typing import NamedTuple

from measuring import Run, measure

from treemt.text import read_lines

TOLERANCE = 0.001
LONG_RUN = 10  # CPU seconds; so long a run is steady enough not to be repeated.
HIERO_LIMITS, PHRASE_LIMITS = (10, 30, 100, 200, 400), (50, 100, 200, 400, 1000)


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


class Program(NamedTuple):
    name: str
    command: Callable[[int], list[str]]
    total: Callable[[str], float]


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
            binary = binaries[contest.peer]
            programs = [treemt(contest), *([peer(contest, binary.resolve())] if binary else [])]
            with chdir(contest.folder):
                points = [
                    p
                    for program in programs
                    for p in run(program, contest, arguments.pop_limits, arguments.runs)
                ]
                report(contest, points)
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


def treemt(contest: Contest) -> Program:
    command = [sys.executable, "-m", "treemt", "translate", contest.model, "--nbest", "1", "--pop-limit"]
    return Program("treemt", lambda limit: [*command, str(limit)], nbest_total)


def peer(contest: Contest, binary: Path) -> Program:
    if contest.peer == "cdec":
        command = [str(binary), "-c", contest.model, "-k", "1", "-K"]
        return Program("cdec", lambda limit: [*command, str(limit)], nbest_total)
    # An n-best list would slow Moses2 down, so it prints the score before each translation.
    search = ["-search-algorithm", "1"] if contest.title.startswith("Phrases") else []
    command = [str(binary), "-f", contest.model, "-threads", "1", "-output-hypo-score", "true", *search]
    return Program(
        "Moses2",
        lambda limit: [*command, "-cube-pruning-pop-limit", str(limit)],
        lambda line: float(line.split()[0]),
    )


def nbest_total(line: str) -> float:
    return float(line.split("|||")[3])


def run(program: Program, contest: Contest, limits: Sequence[int] | None, runs: int) -> Iterator[Point]:
    limits = limits or [n for n in contest.limits if program.name == "treemt" or n <= contest.usual_limit]
    loading = quickest(program.command(limits[0]), Path(os.devnull), runs)
    for limit in limits:
        whole = quickest(program.command(limit), Path(contest.source), runs)
        yield Point(
            program.name,
            limit,
            [program.total(line) for line in whole.output.rstrip("\n").split("\n")],
            loading.cpu_seconds,
            whole.cpu_seconds - loading.cpu_seconds,
            whole.wall_seconds - loading.wall_seconds,
            whole.peak_mb,
        )


def quickest(command: Sequence[str], source: Path, runs: int) -> Run:
    done = [measure(command, source)]
    while len(done) < runs and done[0].cpu_seconds < LONG_RUN:
        done.append(measure(command, source))
    return min(done, key=lambda run: run.cpu_seconds)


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
