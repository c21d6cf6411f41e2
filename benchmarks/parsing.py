"""Accuracy and speed of the `grammar` parser on a treebank, beside NLTK's Viterbi parser.

Usage: python benchmarks/parsing.py TREEBANK...

Every tenth tree is held out, and those of at most 25 tokens are parsed from their words.
"""

import sys
import time
from collections import Counter

import nltk

from treemt.parsers.cfg.treebank import grammar_of_treebank
from treemt.parsers.cfg.viterbi import ViterbiParser
from treemt.trees import read_trees
from treemt.trees.crossing import find_spans
from treemt.workers.memory import peak_memory


def phrases(tree):
    spans = find_spans(tree)
    return Counter((node.label, spans[id(node)]) for node in tree.nodes()[1:] if node.children)


def cpu_seconds(function, items):
    start = time.process_time()
    return [function(item) for item in items], time.process_time() - start


def main(paths):
    trees = [tree for path in paths for tree in read_trees(path)]
    training = [tree for number, tree in enumerate(trees) if number % 10]
    gold = [tree for tree in trees[::10] if len(tree.words()) <= 25]
    parser = ViterbiParser(grammar_of_treebank(training, "training"))
    start = time.monotonic()
    found, seconds = cpu_seconds(lambda tree: parser.best(tree.words()).tree, gold)
    wall_seconds = time.monotonic() - start
    pairs = [(phrases(ours), phrases(theirs)) for ours, theirs in zip(found, gold, strict=True)]
    f1 = 2 * sum((a & b).total() for a, b in pairs) / sum(a.total() + b.total() for a, b in pairs)
    print(f"{len(training)} training trees, {len(gold)} held out")
    print(f"labelled bracket F1 {100 * f1:.1f}, {len(gold) / seconds:.1f} sentences per CPU second")
    print(f"{seconds:.1f} CPU s, {wall_seconds:.1f} s of wall time, peak memory {peak_memory():.0f} MB")

    productions = [each for tree in training for each in tree.to_nltk().productions()]
    peer = nltk.ViterbiParser(nltk.induce_pcfg(productions[0].lhs(), productions), max_time=None)
    short = [tree.words() for tree in training if len(tree.words()) == 8][:5]
    ours, theirs = cpu_seconds(parser.best, short)[1], cpu_seconds(lambda s: list(peer.parse(s)), short)[1]
    print(
        f"five training sentences of 8 tokens: {ours:.2f} s; NLTK {theirs:.2f} s ({theirs / ours:.0f} times)"
    )


if __name__ == "__main__":
    main(sys.argv[1:])
