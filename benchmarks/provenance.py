"""Check the provenance graph of each translation of a test set.

    python benchmarks/provenance.py INPUT MODEL [MODEL ...] [--rules RULES] [--threads N]

Give trees as INPUT, which serve every kind of model. For each model it counts the sentences whose graph has
the translation as its yield, has features that sum to the score, survives JSON and GraphML, and traces every
word. The exit status is 1 if any fails or has no translation.
"""

import argparse
import sys
from collections import Counter

from treemt.derivations import Provenance
from treemt.derivations.checking import CHECKS, failed_checks
from treemt.translate import Translator
from treemt.trees.files import holds_trees
from treemt.view.analysis import records_text
from treemt.workers import Workers


def check(model: str, arguments: argparse.Namespace) -> dict[str, int]:
    translator = Translator(model, arguments.rules, pop_limit=arguments.pop_limit)
    sentences = translator.frontend.read(arguments.input, trees=holds_trees(arguments.input))
    counts = Counter(dict.fromkeys(("sentences", *CHECKS, "words", "inserted", "restructured"), 0))
    for number, (best,) in enumerate(
        translator.translate_all(sentences, workers=Workers(arguments.threads)), 1
    ):
        if not best.source:
            continue
        counts["sentences"] += 1
        if best.hypothesis is None:
            print(f"{model}: sentence {number}: {best.failure}", file=sys.stderr)
            continue
        graph = Provenance.of(best.derivation)
        if failed := failed_checks(graph, best.hypothesis, translator.decoder.model.weights):
            print(f"{model}: sentence {number} fails: {', '.join(failed)}", file=sys.stderr)
        counts.update(name for name in CHECKS if name not in failed)
        for trace in [] if "traces" in failed else graph.traces():
            counts.update(words=1, inserted=int(not trace.sources), restructured=int(bool(trace.steps)))
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("input", help="the test set, as trees or text")
    parser.add_argument("models", nargs="+")
    parser.add_argument("--rules", help="restructure with these, for models that have none of their own")
    parser.add_argument("--pop-limit", type=int)
    parser.add_argument("--threads", type=int, default=1)
    arguments = parser.parse_args()
    rows = [{"model": model, **check(model, arguments)} for model in arguments.models]
    print(records_text(rows))
    sys.exit(any(not row["sentences"] or row[name] < row["sentences"] for row in rows for name in CHECKS))


if __name__ == "__main__":
    main()
