"""Extraction and scoring on Multi30k with the parity kit's links, nothing pruned, written as plain text.

    python benchmarks/extraction.py DATA [--moses-ghkm PATH] [--derive]

`--derive` checks instead that the minimal GHKM rules of each pair derive that pair and its tree again.
"""

import argparse
import sys
import tempfile
from collections import Counter
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

from measuring import measure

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
    "ghkm minimal": ["--kind", "ghkm", "--set", "max_nodes=0"],
    "ghkm composed": ["--kind", "ghkm"],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds bitext/ and parity/")
    parser.add_argument("--moses-ghkm", type=Path, help="Moses's extract-ghkm binary")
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
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "rules"
        for name, options in RUNS.items():
            given = [str(part) for pair in files.items() for part in pair]
            run = measure([sys.executable, "-m", "treemt", "extract", *options, *given, "-o", str(output)])
            rules = sum("|||" in line or " => " in line for line in read_lines(output))
            print(f"{name:20} {rules:10,} rules {run.cpu_seconds:6.1f} CPU s {run.peak_mb:6.0f} MB")
        if arguments.moses_ghkm:
            run_moses(arguments.moses_ghkm, files, Path(folder))


def run_moses(binary: Path, files: dict[str, Path], folder: Path) -> None:
    write_lines(map(moses_xml, read_trees(files["--target-trees"])), folder / "trees")
    write_lines(read_lines(files["--source"]), folder / "source")
    write_lines(read_lines(files["--alignments"]), folder / "links")
    paths = [str(folder / name) for name in ("trees", "source", "links", "extract")]
    for name, options in (("Moses minimal", ["--Minimal"]), ("Moses composed", [])):
        run = measure([str(binary), *paths, *options])
        instances = sum(1 for _ in read_lines(paths[-1]))
        print(f"{name:20} {instances:10,} instances, unscored {run.cpu_seconds:6.1f} CPU s")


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
