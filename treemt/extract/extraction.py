"""Extract a grammar from a word-aligned bitext, one part of the source vocabulary at a time."""

from collections.abc import Callable, Iterable
from typing import Any

from numpy.typing import NDArray

from treemt.errors import TreemtError
from treemt.extract._counts import RuleCounter
from treemt.extract._ghkm import GhkmExtractor
from treemt.extract._occurrences import OccurrenceCounter
from treemt.extract._phrases import PhraseExtractor
from treemt.extract.aligned import AlignedCorpus
from treemt.extract.assembling import Assembler
from treemt.extract.labelling import label_part, root_counts
from treemt.extract.scoring import Part, score_part
from treemt.extract.settings import TREE_SIDES, ExtractSettings
from treemt.extract.syntax import FlatTrees, SpanLabels, flatten_trees, samt_labels
from treemt.grammar import Grammar
from treemt.grammar.rules import ANY_LABEL
from treemt.text.corpus import Alignments, Bitext
from treemt.text.progress import Progress, no_progress
from treemt.text.threads import map_in_order, stop_if_cancelled
from treemt.trees import Tree

_PAIRS_AT_ONCE = 2_000
# Roughly. Every part goes through the whole corpus, so there should be no more of them than memory needs.
_RULES_PER_TOKEN = {"phrase": 6, "hiero": 30, "samt": 30, "ghkm": 6, "tree-to-string": 6}


def extract(
    bitext: Bitext,
    alignments: Alignments,
    settings: ExtractSettings = ExtractSettings(),
    *,
    trees: Iterable[Tree] | None = None,
    threads: int = 1,
    progress: Progress = no_progress,
) -> Grammar:
    """The scored rules of a corpus. They and their order are the same for any number of threads.

    `trees` are of the target side for SAMT and GHKM, and of the source side for tree-to-string.
    """
    job = _Extraction(
        AlignedCorpus(bitext, alignments, rules_per_token=_RULES_PER_TOKEN[settings.kind]), settings, trees
    )
    assembler = Assembler(bitext, job.labels, labelled=job.syntax is not None)
    for done, counted in enumerate(map_in_order(job.count, range(job.corpus.parts), threads, ahead=1), 1):
        assembler.add(*counted)
        progress("extracting rules", done / job.corpus.parts)
    if not len(table := assembler.finish()):
        raise TreemtError(f"no rule can be extracted: {alignments.name} links no words of short phrases")
    return Grammar(table)


class _Extraction:
    def __init__(
        self, corpus: AlignedCorpus, settings: ExtractSettings, trees: Iterable[Tree] | None
    ) -> None:
        self.corpus, self._settings = corpus, settings
        self.syntax: FlatTrees | SpanLabels | None = None
        if side := TREE_SIDES.get(settings.kind):
            if trees is None:
                raise TreemtError(f"{settings.kind} needs the trees of the {side} side: give --{side}-trees")
            text = getattr(corpus.bitext, side)
            flat = flatten_trees(trees, text, settings)
            self.syntax = samt_labels(flat, text, settings) if settings.kind == "samt" else flat
        self.labels = self.syntax.labels if self.syntax else [ANY_LABEL]

    def count(self, part: int) -> tuple[Part, NDArray[Any], NDArray[Any]]:
        counted = self._run(RuleCounter(self.corpus, part))
        scored = score_part(counted, self._settings)
        if self.syntax:
            scored = label_part(scored, counted, self._settings)
        return scored, counted["pairs"], root_counts(counted, len(self.labels))

    def _run(self, counter: RuleCounter) -> dict[str, Any]:
        if isinstance(self.syntax, FlatTrees):
            self._sweep(GhkmExtractor(counter, self.syntax, self._settings.tree_limits()).extract)
            return counter.arrays()
        limits = self._settings.phrase_limits()
        extractor = PhraseExtractor(counter, limits, self.syntax.table if self.syntax else None)
        self._sweep(extractor.extract)
        counted = {"orientations": extractor.orientation_counts()}
        if self._settings.kind != "phrase":
            self._sweep((occurrences := OccurrenceCounter(counter, limits)).count)
            counted["occurrences"] = occurrences.array()
        return counter.arrays() | counted

    def _sweep(self, work: Callable[[int, int], None]) -> None:
        size = len(self.corpus.bitext)
        for start in range(0, size, _PAIRS_AT_ONCE):
            stop_if_cancelled()
            work(start, min(size, start + _PAIRS_AT_ONCE))
