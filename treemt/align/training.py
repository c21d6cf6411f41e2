"""Expectation maximisation, of both directions in each pass over the text."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy

from treemt.align import _pairs
from treemt.align.batches import batch_bytes
from treemt.align.directions import Direction
from treemt.align.expecting import Counts, Expectation
from treemt.align.lexicon import PairTable, count_same_spellings, word_shares
from treemt.align.meetings import first_pass
from treemt.align.model import AlignmentModel, Iteration
from treemt.align.pieces import Text, Vocabulary
from treemt.align.settings import AlignSettings, Stage
from treemt.text.corpus import Alignments, Bitext
from treemt.workers import Workers
from treemt.workers.progress import Progress, no_progress

_DEFAULTS = AlignSettings()
_WORD_ITERATIONS = 3  # Words are counted in this many of the last iterations; before, only stems.
_SPARSE_FROM = 3  # Earlier counts are spread so thinly that a sparse prior would wipe out all rare words.
_WORTH_LISTING = 0.05  # The least count of two words in the final model.
_WORTH_USING = 0.9  # Before that, only those that keep something after discounting are needed.
_BYTES_AT_START, _BYTES_PER_WORD, _BYTES_PER_STEM = 60 << 20, 150, 700

logger = logging.getLogger(__name__)


def align(
    bitext: Bitext,
    settings: AlignSettings = _DEFAULTS,
    *,
    workers: Workers = Workers(),
    progress: Progress = no_progress,
) -> Alignments:
    """Train on a bitext and link its words. A pair with an empty side gets no links."""
    model = train_aligner(bitext, settings, workers=workers, progress=progress)
    return model.align(bitext, workers=workers, progress=progress)


def train_aligner(
    bitext: Bitext,
    settings: AlignSettings = _DEFAULTS,
    *,
    workers: Workers = Workers(),
    progress: Progress = no_progress,
) -> AlignmentModel:
    """Train a model, to align this text or any other. It is the same for any workers."""
    trainer, schedule = _Trainer(bitext, settings, workers), settings.schedule()
    trainer.begin(partial(progress, "aligning, pairing words"))
    for number in range(len(trainer.history), len(schedule)):
        step = f"aligning, pass {number + 1} of {len(schedule)} ({schedule[number]})"
        trainer.iterate(number, partial(progress, step))
    return AlignmentModel(
        settings, trainer.vocabularies, trainer.tables, trainer.directions, trainer.shares, trainer.history
    )


class _Trainer:
    def __init__(self, bitext: Bitext, settings: AlignSettings, workers: Workers) -> None:
        self.settings, self.schedule, self.workers = settings, settings.schedule(), workers
        corpora = bitext.source, bitext.target
        source, target = (Vocabulary.of(corpus.words, settings.stem_length) for corpus in corpora)
        self.vocabularies = [source, target]
        self.twins = numpy.array([*(target.stems.get(stem, -1) for stem in source.stems), -1], numpy.int32)
        self.text = Text.of(bitext, self.vocabularies)
        self.stem_counts = len(source.stems) + 1, len(target.stems) + 1
        self.word_counts = len(source.words) + 1, len(target.words) + 1
        self.shares = [word_shares(self.text, side) for side in range(2)]
        self.directions = [self._untrained(side) for side in range(2)]
        self.tables: list[PairTable] = []
        self.history: list[Iteration] = []
        self.warned = False

    def _untrained(self, side: int) -> Direction:
        stems = self.stem_counts[side], self.stem_counts[1 - side]
        direction = Direction.untrained(stems, self.word_counts[side], self.settings.null)
        if self.settings.model == "model2":
            return direction.with_table(self.text.pieces[:, 1, [side, 1 - side]])
        return direction

    def begin(self, report: Callable[[float], None]) -> None:
        """Make the tables. That does the first pass too, if it is Model 1's and counts no words."""
        first = first_pass(self.text, self.twins, self.stem_counts, self.settings, self.workers, report)
        self.tables = [first.table] + [PairTable.empty(self.word_counts[0])] * bool(self.settings.stem_length)
        self._check_memory()
        if self.schedule[:1] == ["model1"] and not self._counts_words(0):
            self.directions = [replace(self.directions[side], null=first.nulls[side]) for side in range(2)]
            self.history.append(Iteration("model1", *first.likelihoods))
        else:
            first.table.entries["probability"] = [1 / max(size - 1, 1) for size in self.stem_counts[::-1]]

    def iterate(self, number: int, report: Callable[[float], None]) -> None:
        stage = self.schedule[number]
        counts = Expectation(
            self.text,
            self.tables,
            self.directions,
            stage,
            self.settings.floor(),
            agree=self.settings.agreement and number > 0,
            count_fertilities="fertility" in self.schedule[number : number + 2],
            count_words=self._counts_words(number),
        ).run(self.workers, report)
        self.history.append(Iteration(stage, *(-float(side.total("surprise")) for side in counts.directions)))
        self._check_memory(counts)
        self._estimate_directions(stage, counts)
        self._estimate_stems(number, counts)
        if self._counts_words(number):
            self._estimate_words(number, counts)

    def _check_memory(self, counts: Counts | None = None) -> None:
        """Every batch needs the whole model, so that cannot go to disk."""
        size = (
            _BYTES_AT_START
            + _BYTES_PER_WORD * sum(self.word_counts)
            + _BYTES_PER_STEM * sum(self.stem_counts)
        )
        size += self.text.nbytes + sum(table.nbytes for table in self.tables) + batch_bytes(self.workers)
        size += 20 * len(self.tables[0].entries) + (3 * counts.words.nbytes // 2 if counts else 0)
        if size > self.workers.memory and not self.warned:
            self.warned = True
            logger.warning(
                f"aligning holds the text and the model in memory, which takes about {size >> 20:,} MB:"
                f" more than the budget of {self.workers.memory >> 20:,} MB"
            )

    def _counts_words(self, number: int) -> bool:
        first = max(len(self.schedule) - _WORD_ITERATIONS, len(self.schedule) // 2)
        return self.settings.stem_length > 0 and number >= first

    def _estimate_directions(self, stage: Stage, counts: Counts) -> None:
        for side, direction in enumerate(self.directions):
            self.directions[side] = direction.estimated(counts.directions[side], stage, self.settings)

    def _estimate_stems(self, number: int, counts: Counts) -> None:
        settings, table = self.settings, self.tables[0]
        count_same_spellings(table, counts.stems, self.twins, settings.same_spelling)
        prior = settings.prior if number >= _SPARSE_FROM else 0
        starts = _pairs.estimate_stems(table, counts.stems, self.stem_counts[1], prior, settings.prune)
        if starts[-1] < len(table.entries):
            self.tables[0] = PairTable.of(starts, table.entries[: starts[-1]].copy(), self.workers)

    def _estimate_words(self, number: int, counts: Counts) -> None:
        least = _WORTH_LISTING if number == len(self.schedule) - 1 else _WORTH_USING
        starts, entries, backoffs = _pairs.estimate_words(counts.words, self.shares, least)
        self.tables[1] = PairTable.of(starts, entries, self.workers)
        for side, backoff in enumerate(backoffs):
            self.directions[side] = replace(self.directions[side], backoff=backoff)
