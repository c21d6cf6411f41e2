"""Time and peak memory of `treemt tune`, and the dev set's BLEU before and after. A copy of MODEL is tuned.

python benchmarks/tuning.py DEV_SOURCE DEV_TARGET MODEL... [--method mira|mert] [--threads N]
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

import sacrebleu
from measuring import measure

from treemt.text import read_lines

TREEMT = [sys.executable, "-m", "treemt"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", help="text, or trees for a model that takes them")
    parser.add_argument("target", help="tokenised text")
    parser.add_argument("models", type=Path, nargs="+", help="model directories")
    parser.add_argument("--method", default="mira")
    parser.add_argument("--threads", default="1")
    arguments = parser.parse_args()
    source, target = arguments.source, arguments.target
    options = ["--method", arguments.method, "--threads", arguments.threads]
    for model in arguments.models:
        with tempfile.TemporaryDirectory() as folder:
            copy = str(shutil.copytree(model, Path(folder) / "model"))
            before = bleu(copy, source, target)
            run = measure([*TREEMT, "tune", copy, "--dev-source", source, "--dev-target", target, *options])
            print(
                f"{model}: {run.cpu_seconds:.1f} CPU s, {run.wall_seconds:.1f} wall s, {run.peak_mb:.0f} MB;"
                f" dev BLEU {before:.2f} before and {bleu(copy, source, target):.2f} after",
                flush=True,
            )


def bleu(model: str, source: str, target: str) -> float:
    lines = measure([*TREEMT, "translate", model, source]).output.removesuffix("\n").split("\n")
    metric = sacrebleu.BLEU(lowercase=True, tokenize="none", force=True)
    return metric.corpus_score(lines, [list(read_lines(target))]).score


if __name__ == "__main__":
    main()
