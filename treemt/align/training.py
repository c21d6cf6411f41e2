"""Expectation maximisation, of both directions in each pass over the text."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy
from numpy.typing import NDArray

from treemt.align import _pairs
from treemt.align._inference import Inference
from treemt.align.directions import Direction, DirectionCounts
from treemt.align.lexicon import PairTable, count_same_spellings, estimate_words, word_shares
from treemt.align.model import AlignmentModel, Iteration
from treemt.align.pieces import Text, Vocabulary
from treemt.align.settings import AlignSettings, Stage
from treemt.text.corpus import Alignments, Bitext
from treemt.text.progress import Progress, no_progress

_DEFAULTS = AlignSettings()
_WORD_ITERATIONS = 3  # Words are counted in this many of the last iterations; before, only stems.
_SPARSE_FROM = 3  # Earlier counts are spread so thinly that a sparse prior would wipe out all rare words.


def align(
    bitext: Bitext, settings: AlignSettings = _DEFAULTS, *, threads: int = 1, progress: Progress = no_progress
) -> Alignments:
    """Train on a bitext and link its words. A pair with an empty side gets no links."""
    model = train_aligner(bitext, settings, threads=threads, progress=progress)
    return model.align(bitext, threads=threads, progress=progress)


def train_aligner(
    bitext: Bitext, settings: AlignSettings = _DEFAULTS, *, threads: int = 1, progress: Progress = no_progress
) -> AlignmentModel:
    """Train a model, to align this text or any other. It is the same for any number of threads."""
    trainer, schedule, history = _Trainer(bitext, settings), settings.schedule(), []
    for number, stage in enumerate(schedule):
        if settings.stem_length and number == max(len(schedule) - _WORD_ITERATIONS, len(schedule) // 2):
            trainer.add_words()
        step = f"aligning, pass {number + 1} of {len(schedule)} ({stage})"
        pairs, counts = trainer.expect(stage, number, threads, partial(progress, step))
        trainer.maximize(stage, number, pairs, counts)
        history.append(Iteration(stage, *(-float(side.total("surprise")) for side in counts)))
    return AlignmentModel(
        settings, trainer.vocabularies, trainer.tables, trainer.directions, trainer.shares, history
    )


class _Trainer:
    def __init__(self, bitext: Bitext, settings: AlignSettings) -> None:
        self.settings = settings
        corpora = bitext.source, bitext.target
        source, target = (Vocabulary.of(corpus.words, settings.stem_length) for corpus in corpora)
        self.vocabularies = [source, target]
        self.text = Text.of(bitext, self.vocabularies)
        self.stem_counts = len(source.stems) + 1, len(target.stems) + 1
        self.word_counts = len(source.words) + 1, len(target.words) + 1
        self.shares = [word_shares(self.text, side) for side in range(2)]
        self.tables = [PairTable.of_stems(self.text, self.stem_counts)]
        self.directions = [self._untrained(side) for side in range(2)]

    def _untrained(self, side: int) -> Direction:
        stems = self.stem_counts[side], self.stem_counts[1 - side]
        direction = Direction.untrained(stems, self.word_counts[side], self.settings.null)
        if self.settings.model == "model2":
            return direction.with_table(self.text.pieces[:, 1, [side, 1 - side]])
        return direction

    def add_words(self) -> None:
        self.tables.append(self.tables[0].of_words(self.text, self.word_counts))

    def expect(
        self, stage: Stage, number: int, threads: int, report: Callable[[float], None]
    ) -> tuple[list[NDArray[numpy.int64]], list[DirectionCounts]]:
        """Counts are integers, so any division of the pieces gives the same sums."""
        inference = Inference(self.text, self.tables, self.directions, stage, self.settings.floor())
        pairs = [numpy.zeros((len(table.entries), 2), numpy.int64) for table in self.tables]
        counts = [direction.no_counts() for direction in self.directions]
        agree = self.settings.agreement and number > 0
        fertilities = "fertility" in self.settings.schedule()[number : number + 2]
        work = partial(
            inference.count, pair_counts=pairs, direction_counts=counts, agree=agree, fertilities=fertilities
        )
        for totals in self.text.map(work, threads, report):
            for side in range(2):
                counts[side].add(totals[side])
        return pairs, counts

    def maximize(
        self, stage: Stage, number: int, pairs: list[NDArray[numpy.int64]], counts: list[DirectionCounts]
    ) -> None:
        settings, stems = self.settings, self.tables[0]
        count_same_spellings(stems, pairs[0], self.text, settings.same_spelling)
        prior = settings.prior if number >= _SPARSE_FROM else 0
        _pairs.normalize(stems, pairs[0], self.stem_counts[1], prior)
        if settings.prune and number:
            self.tables[0] = stems.pruned(settings.prune)
        for side, direction in enumerate(self.directions):
            self.directions[side] = direction.estimated(counts[side], stage, settings)
        if len(self.tables) > 1:
            self.tables[1], backoffs = estimate_words(self.tables[1], pairs[1], self.shares)
            for side, backoff in enumerate(backoffs):
                self.directions[side] = replace(self.directions[side], backoff=backoff)
