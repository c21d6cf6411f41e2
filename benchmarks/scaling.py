"""Each stage of training on a corpus, and on varied copies of it: time, memory and the size of the model.

    python benchmarks/scaling.py FOLDER --work FOLDER [--kinds KIND...] [--copies 1 10] [--memory 4G]
        [--threads N]

FOLDER has train.de.gz and train.en.gz, and for SAMT and GHKM train.en.ptb.gz. Kinds share their alignment and
their language model. A stage that is in the work folder is not run or timed again. The last figure of a model
is the wall time of one translation from a cold process.
"""

import argparse
import shutil
import statistics
import sys
from pathlib import Path

from copies import write_copies
from measuring import measure, signal_waits

from treemt.grammar import load_grammar
from treemt.text import read_lines, write_lines
from treemt.train import TrainData, TrainSettings, train
from treemt.workers import Workers
from treemt.workers.workers import parse_size

_SENTENCES = 5
_WAITS = 6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--work", type=Path, required=True, help="for the copies and the stages")
    parser.add_argument("--kinds", nargs="+", default=["phrase", "hiero"])
    parser.add_argument("--copies", type=int, nargs="+", default=[1, 10])
    parser.add_argument("--memory", type=parse_size, default=Workers.memory)
    parser.add_argument("--threads", type=int, default=1)
    arguments = parser.parse_args()
    workers = Workers(threads=arguments.threads, memory=arguments.memory)
    for copies in arguments.copies:
        (folder := arguments.work / str(copies)).mkdir(parents=True, exist_ok=True)
        files = {"source": "train.de", "target": "train.en"}
        files |= {"target_trees": "train.en.ptb"} if {"samt", "ghkm"} & {*arguments.kinds} else {}
        for name in files.values():
            write_copies(arguments.corpus / f"{name}.gz", folder / name, copies, trees=name.endswith("ptb"))
        data = TrainData(**{role: folder / name for role, name in files.items()})
        for kind in arguments.kinds:
            print(f"{kind}, {sum(1 for _ in read_lines(data.source)):,} pairs", flush=True)
            train_and_start(data, kind, folder, workers, arguments.corpus / "dev.de.gz")


def train_and_start(data: TrainData, kind: str, folder: Path, workers: Workers, dev: Path) -> None:
    model = folder / kind
    settings = TrainSettings.of(kind)
    with signal_waits() as waits:
        stages = train(data, model, settings, cache=folder / "stages", force=True, workers=workers)
    for stage in stages:
        costs = f"{stage.cpu_seconds:8.1f} CPU s {stage.wall_seconds:8.1f} wall s {stage.peak_mb:7.0f} MB"
        print(f"  {stage.name:9} {costs}")
    for place, seconds in waits.most_common(_WAITS):
        print(f"  Ctrl-C could wait {seconds:.1f} s at {place}")
    size = sum(file.stat().st_size for file in model.iterdir())
    print(f"  {len(load_grammar(model / 'grammar.bin')):,} rules; {size / 2**30:.1f} GB on disk")
    starts = []
    for line in list(read_lines(dev))[:_SENTENCES]:
        write_lines([line.lower()], folder / "sentence")
        starts.append(measure([sys.executable, "-m", "treemt", "translate", str(model)], folder / "sentence"))
    wall, cpu = (
        statistics.median(getattr(run, time) for run in starts) for time in ("wall_seconds", "cpu_seconds")
    )
    print(f"  first translation: {cpu:.2f} CPU s, {wall:.2f} wall s", flush=True)
    for stage in stages:  # Large grammars would fill the disk.
        if stage.name in ("extract", "assemble"):
            shutil.rmtree(stage.folder)
    shutil.rmtree(model)


if __name__ == "__main__":
    main()
