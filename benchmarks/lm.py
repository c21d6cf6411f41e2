"""Language model estimation, from text to an ARPA file, beside KenLM's lmplz if its binary is given.

    python benchmarks/lm.py DATA [--lmplz PATH]

Both read the same uncompressed, lowercased text. Perplexity is that of the test set, with unknown words.
"""

import argparse
import gzip
import json
import sys
import tempfile
from pathlib import Path

from measuring import measure

TREEMT = [sys.executable, "-m", "treemt", "lm"]
LMPLZ_MEMORY = {"multi30k": "200M", "news-de-en": "1G"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds bitext/")
    parser.add_argument("--lmplz", type=Path, help="KenLM's estimator")
    parser.add_argument("--order", default="4")
    arguments = parser.parse_args()

    print("corpus      program  CPU s  wall s  peak MB  perplexity")
    for corpus, memory in LMPLZ_MEMORY.items():
        folder = arguments.data / "bitext" / corpus
        with tempfile.TemporaryDirectory() as scratch:
            text, test = (lowercased(folder / f"{part}.en.gz", scratch) for part in ("train", "test"))
            arpa = f"{scratch}/lm.arpa"
            commands = {"treemt": [*TREEMT, "train", "--order", arguments.order, "-o", arpa]}
            if arguments.lmplz:
                options = ["-o", arguments.order, "-S", memory, "-T", f"{scratch}/", "--arpa", arpa]
                commands["lmplz"] = [str(arguments.lmplz), *options]
            seconds = {}
            for name, command in commands.items():
                run = measure(command, text)
                seconds[name] = run.cpu_seconds
                scored = measure([*TREEMT, "score", arpa, str(test), "--format", "json"])
                perplexity = json.loads(scored.output)["perplexity"]
                times = f"{run.cpu_seconds:6.2f} {run.wall_seconds:7.2f}"
                print(f"{corpus:11} {name:7} {times} {run.peak_mb:8.0f} {perplexity:11.3f}")
            if arguments.lmplz:
                print(f"treemt / lmplz: {seconds['treemt'] / seconds['lmplz']:.2f}")


def lowercased(source: Path, folder: str) -> Path:
    copy = Path(folder, source.stem)
    with gzip.open(source) as lines, copy.open("wb") as output:
        output.writelines(line.decode().lower().encode() for line in lines)
    return copy


if __name__ == "__main__":
    main()
