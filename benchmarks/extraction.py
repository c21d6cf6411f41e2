"""Extraction and scoring on Multi30k with the parity kit's links, nothing pruned, written as plain text.

    python benchmarks/extraction.py DATA [--moses CHECKOUT] [--runs NAME...] [--threads N...] [--derive]

Moses's Hiero time is that of steps 4 to 6 of its training script: lexical tables, extraction and scoring.
`--derive` checks instead that the minimal GHKM rules of each pair derive that pair and its tree again.
"""

import argparse
import sys
import tempfile
from collections import Counter
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

from measuring import Run, measure

from treemt.decode import Decoder, Model
from treemt.derivations import Derivation
from treemt.extract import ExtractSettings, extract
from treemt.text import read_lines, read_sentences, write_lines
from treemt.text.corpus import Alignments, Bitext, Corpus
from treemt.text.links import Link, read_links
from treemt.trees import Tree, read_trees

RUNS = {
    "phrase": ["--kind", "phrase"],
    "hiero": ["--kind", "hiero"],
    "samt": ["--kind", "samt"],
    "minimal": ["--kind", "ghkm", "--set", "max_nodes=0"],
    "composed": ["--kind", "ghkm"],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds bitext/ and parity/")
    parser.add_argument("--moses", type=Path, help="a checkout of Moses, with its binaries in bin/")
    parser.add_argument("--runs", nargs="+", choices=RUNS, default=list(RUNS))
    parser.add_argument("--threads", type=int, nargs="+", default=[1])
    parser.add_argument("--derive", action="store_true")
    arguments = parser.parse_args()
    corpus = arguments.data / "bitext" / "multi30k"
    files = {
        "--source": corpus / "train.de.gz",
        "--target": corpus / "train.en.gz",
        "--target-trees": corpus / "train.en.ptb.gz",
        "--alignments": arguments.data / "parity" / "train.align.gz",
    }
    if arguments.derive:
        readers = read_sentences(files["--source"]), read_trees(files["--target-trees"])
        outcomes = Counter(map(derives, *readers, read_links(files["--alignments"])))
        print(f"{outcomes[True]:,} of {outcomes.total():,} pairs are derived again")
        return
    print("run      system    threads      rules   CPU s  wall s  peak MB")
    for name in arguments.runs:
        with tempfile.TemporaryDirectory() as folder:
            ours = [run_treemt(name, files, threads, Path(folder)) for threads in arguments.threads]
            if len(ours) > 1:
                print(f"speed-up by threads: {ours[0].wall_seconds / ours[-1].wall_seconds:.2f}")
            if arguments.moses and name in ("hiero", "minimal", "composed"):
                theirs = run_moses(name, files, arguments.moses.resolve(), Path(folder))
                print(f"Moses / treemt: {theirs.cpu_seconds / ours[0].cpu_seconds:.1f}")


def run_treemt(name: str, files: dict[str, Path], threads: int, folder: Path) -> Run:
    given = [str(part) for pair in files.items() for part in pair]
    options = [*RUNS[name], *given, "--threads", str(threads), "-o", str(output := folder / "rules")]
    run = measure([sys.executable, "-m", "treemt", "extract", *options])
    report(name, "treemt", threads, sum("|||" in line or " => " in line for line in read_lines(output)), run)
    output.unlink()
    return run


def run_moses(name: str, files: dict[str, Path], moses: Path, folder: Path) -> Run:
    """Its GHKM extractor writes instances, and does not score them."""
    for file, option in {
        "corpus.f": "--source",
        "corpus.e": "--target",
        "aligned.links": "--alignments",
    }.items():
        write_lines(read_lines(files[option]), folder / file)
    if name == "hiero":
        output = folder / "model" / "rule-table.gz"
        command = [moses / "scripts/training/train-model.perl", "--first-step", "4", "--last-step", "6"]
        command += ["--root-dir", folder, "--corpus", folder / "corpus", "--f", "f", "--e", "e"]
        command += ["--alignment-file", folder / "aligned", "--alignment", "links", "--hierarchical"]
        command += ["--cores", "1"]
        output.parent.mkdir()
    else:
        write_lines(map(moses_xml, read_trees(files["--target-trees"])), folder / "trees")
        inputs = [folder / file for file in ("trees", "corpus.f", "aligned.links")]
        command = [moses / "bin/extract-ghkm", *inputs, output := folder / "extract"]
        command += ["--Minimal"] * (name == "minimal")
    run = measure(list(map(str, command)))
    report(name, "Moses", 1, sum(1 for _ in read_lines(output)), run)
    return run


def report(name: str, system: str, threads: int, rules: int, run: Run) -> None:
    costs = f"{run.cpu_seconds:7.1f} {run.wall_seconds:7.1f} {run.peak_mb:8.0f}"
    print(f"{name:8} {system:8} {threads:8} {rules:10,} {costs}", flush=True)


def moses_xml(tree: Tree) -> str:
    inside = escape(tree.word.lower()) if tree.word else " ".join(map(moses_xml, tree.children))
    return f"<tree label={quoteattr(tree.label)}> {inside} </tree>"


def derives(source: list[str], tree: Tree, links: list[Link]) -> bool:
    """Numbering the source words leaves few derivations to look through, and changes no cut."""
    source = [f"{word}/{position}" for position, word in enumerate(source)]
    bitext = Bitext(Corpus.of([source]), Corpus.of([tree.words()]))
    minimal = ExtractSettings("ghkm", max_nodes=0, max_scope=None)
    grammar = extract(bitext, Alignments.of([links]), minimal, trees=[tree])
    found = Decoder(Model([grammar], {}, tree.label)).forest(source).hypotheses()
    candidates = (hypothesis for hypothesis in found if list(hypothesis.words) == tree.words())
    return any(str(Derivation.from_steps(each.steps).target_tree()) == str(tree) for each in candidates)


if __name__ == "__main__":
    main()
