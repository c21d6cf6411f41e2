"""Extract a grammar from a word-aligned bitext, one part of the source vocabulary at a time."""

from functools import partial
from typing import Any

import numpy
from numpy.typing import NDArray

from treemt.errors import TreemtError
from treemt.extract._counts import KeyTotals, RuleCounter
from treemt.extract._phrases import PhraseExtractor
from treemt.extract.aligned import AlignedCorpus
from treemt.extract.scoring import Part, build_table, score_part
from treemt.extract.settings import ExtractSettings
from treemt.grammar import Grammar
from treemt.text.corpus import Alignments, Bitext
from treemt.text.progress import Progress, no_progress
from treemt.text.threads import map_in_order, stop_if_cancelled

_PAIRS_AT_ONCE = 2_000


def extract(
    bitext: Bitext,
    alignments: Alignments,
    settings: ExtractSettings = ExtractSettings(),
    *,
    trees: Any = None,
    threads: int = 1,
    progress: Progress = no_progress,
) -> Grammar:
    """The scored rules of a corpus. They and their order are the same for any number of threads."""
    corpus = AlignedCorpus(bitext, alignments)
    totals = KeyTotals()
    parts, target_numbers = [], []
    for part, pairs in map_in_order(partial(_count, corpus, settings), range(corpus.parts), threads, ahead=1):
        target_numbers.append(totals.add(pairs["target_key"].copy(), pairs["count"].copy())[part.kept])
        parts.append(part)
        progress("extracting rules", len(parts) / corpus.parts)
    target_totals = totals.array()
    del totals
    if not len(target_totals):
        raise TreemtError(f"no rule can be extracted: {alignments.name} links no words of short phrases")
    for part, numbers in zip(parts, target_numbers, strict=True):
        given_target = numpy.log(part.counts / target_totals[numbers]).astype(numpy.float32)
        part.features = {"FgivenE": given_target, **part.features}
    return Grammar(build_table(parts, bitext))


def _count(corpus: AlignedCorpus, settings: ExtractSettings, part: int) -> tuple[Part, NDArray[Any]]:
    counter = RuleCounter(corpus, part)
    flat = settings.kind == "phrase"
    extractor = PhraseExtractor(counter, settings.phrase_limits(), flat)
    for start in range(0, len(corpus.bitext), _PAIRS_AT_ONCE):
        stop_if_cancelled()
        extractor.extract(start, min(len(corpus.bitext), start + _PAIRS_AT_ONCE))
    counted = counter.arrays() | ({"orientations": extractor.orientation_counts()} if flat else {})
    del counter, extractor
    return score_part(counted, settings), counted["pairs"]
