"""Speed, memory and quality of translation with any model, and how they scale.

    python benchmarks/translating.py INPUT MODEL... [--reference FILE] [--threads N] [--lengths] [--lines N]

Times leave out loading, which is a run on empty input. `--threads` compares wall time with one thread's.
`--lengths` joins the same sentences into ever longer ones. `--lines` compares the peak memory for 1,000 lines
of `--long-input` with that for N. It counts the mapped pages of a model too, which the system can drop.
"""

import argparse
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from itertools import cycle, islice
from pathlib import Path

import sacrebleu
from measuring import Run, measure

from treemt.decode import Decoder
from treemt.decode.chart import Input
from treemt.text import read_lines, write_lines
from treemt.translate import Translator
from treemt.trees import Tree

LENGTHS, WORDS, FEW_LINES = (20, 50, 100, 200), 2000, 1000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("input", type=Path, help="text, or trees for a model that takes them")
    parser.add_argument("models", nargs="+", help="anything that `treemt translate` takes")
    parser.add_argument("--reference", type=Path, help="tokenised text, for BLEU")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--lengths", action="store_true")
    parser.add_argument("--lines", type=int, metavar="N")
    parser.add_argument("--long-input", type=Path, help="text; by default INPUT, repeated")
    arguments = parser.parse_args()
    for model in arguments.models:
        compare_threads(model, arguments.input, arguments.reference, arguments.threads)
        if arguments.lines:
            compare_files(model, arguments.long_input or arguments.input, arguments.lines)
    # Last, as a child's peak memory is never less than this process's.
    for model in arguments.models * arguments.lengths:
        compare_lengths(model, arguments.input)


def translate(model: str, source: Path | None = None, threads: int = 1) -> Run:
    command = [sys.executable, "-m", "treemt", "translate", model, "--nbest", "1", "--threads", str(threads)]
    return measure([*command, str(source)] if source else command)


def compare_threads(model: str, source: Path, reference: Path | None, threads: int | None) -> None:
    loading = min((translate(model) for _ in range(2)), key=lambda run: run.wall_seconds)
    one = translate(model, source)
    rows = [line.split(" ||| ") for line in one.output.rstrip("\n").split("\n")]
    cpu, wall = one.cpu_seconds - loading.cpu_seconds, one.wall_seconds - loading.wall_seconds
    quality = f"mean score {sum(float(row[-1]) for row in rows) / len(rows):.4f}"
    if reference:
        metric = sacrebleu.BLEU(lowercase=True, tokenize="none", force=True)
        bleu = metric.corpus_score([row[1] for row in rows], [list(read_lines(reference))])
        quality += f", BLEU {bleu.score:.2f}"
    print(
        f"{model}: {len(rows):,} sentences in {cpu:.2f} CPU s and {wall:.2f} wall s, after"
        f" {loading.cpu_seconds:.2f} s of loading; {one.peak_mb:.0f} MB; {quality}",
        flush=True,
    )
    if threads:
        many = translate(model, source, threads)
        if many.output != one.output:
            sys.exit("the number of threads changed the output")
        seconds = many.wall_seconds - loading.wall_seconds
        print(
            f"  {threads} threads: {many.cpu_seconds - loading.cpu_seconds:.2f} CPU s, {seconds:.2f} wall s,"
            f" {many.peak_mb:.0f} MB: {wall / seconds:.2f} times as fast",
            flush=True,
        )


def compare_lengths(model: str, source: Path) -> None:
    translator = Translator(model)
    frontend = translator.frontend
    prepared = (frontend.prepare(sentence) for sentence in islice(frontend.read(source), WORDS))
    sentences = [(frontend.decoder_input(one), len(one.words)) for one in prepared if one.words]
    cells = []
    for length in LENGTHS:
        inputs, decoder = list(joined(sentences, length)), Decoder(translator.decoder.model)
        for _ in range(2):  # The first round reads the model's pages in and weighs its rules.
            start = time.process_time()
            for sentence in inputs:
                decoder.best(sentence)
        words = sum(len(one.words() if isinstance(one, Tree) else one) for one in inputs)
        cells.append(f"{1000 * (time.process_time() - start) / words:.3f} at {words / len(inputs):.0f}")
    print(f"{model}: ms for each word, by the words in a sentence: {', '.join(cells)}", flush=True)


def joined(sentences: Sequence[tuple[Input, int]], length: int) -> Iterator[Input]:
    """Text is cut anywhere. Trees stay whole, and become sisters."""
    if not isinstance(sentences[0][0], Tree):
        words = list(islice(cycle(word for sentence, _ in sentences for word in sentence), WORDS))
        yield from (words[at : at + length] for at in range(0, WORDS, length))
        return
    supply = cycle(sentences)
    for _ in range(WORDS // length):
        trees, size = [], 0
        while size < length - 5:
            tree, count = next(supply)
            trees.append(tree.copy())
            size += count
        yield Tree("TEXT", trees)


def compare_files(model: str, source: Path, lines: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for count in FEW_LINES, lines:
            write_lines(islice(cycle(read_lines(source)), count), path := Path(folder) / "input")
            run = translate(model, path)
            print(f"  {count:,} lines: {run.peak_mb:.0f} MB, {run.cpu_seconds:.1f} CPU s in all", flush=True)


if __name__ == "__main__":
    main()
