"""Tune a model's weights for BLEU: decode, add the k-best lists to a pool, optimise, and repeat."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy

from treemt.decode import Decoder, Model, NoParseError
from treemt.errors import TreemtError
from treemt.text.progress import Progress, no_progress
from treemt.text.store import Stored, load_store, save_store
from treemt.text.threads import map_in_order
from treemt.trees import Tree
from treemt.tune._bleu import References
from treemt.tune.optimisers import mert, mira
from treemt.tune.pool import Candidates, Pool
from treemt.tune.settings import TuneSettings

_STORE_KIND, _STORE_VERSION = "tuning checkpoint", 1

logger = logging.getLogger(__name__)


class Example(NamedTuple):
    """A dev sentence as the decoder takes it, and its references. An empty reference is none."""

    source: Sequence[str] | Tree
    references: Sequence[Sequence[str]]


class Trial(NamedTuple):
    """Weights, and the BLEU (0 to 100) of the dev set as decoded with them."""

    weights: dict[str, float]
    bleu: float


@dataclass(frozen=True)
class Tuning:
    """Every set of weights that was tried, beginning with the model's own."""

    trials: list[Trial]

    @property
    def best(self) -> Trial:
        return max(self.trials, key=lambda trial: trial.bleu)


def tune(
    model: Model,
    dev: Sequence[Example],
    settings: TuneSettings = TuneSettings(),
    *,
    checkpoint: Path | None = None,
    threads: int = 1,
    progress: Progress = no_progress,
) -> Tuning:
    """The result depends on the seed, and not on the threads or on interruptions.

    Given the `checkpoint` file of an interrupted call with the same arguments, this goes on from there.
    """
    dev = [Example(source, [words for words in references if words]) for source, references in dev]
    dev = [example for example in dev if example.references and _words(example.source)]
    if not dev:
        raise TreemtError("the dev set has no sentence with a reference")
    model = replace(model, pop_limit=settings.pop_limit or model.pop_limit)
    weights, trials, pool = dict(model.weights), list[Trial](), None
    if checkpoint and checkpoint.exists():
        arrays, saved = load_store(checkpoint, _STORE_KIND, _STORE_VERSION)
        weights, trials, pool = saved["weights"], [Trial(*trial) for trial in saved["trials"]], Pool(**arrays)
    for iteration in range(len(trials), settings.iterations + 1):
        decoder = Decoder(replace(model, weights=weights))
        is_last = iteration == settings.iterations
        lists = []
        for found in map_in_order(
            partial(_candidates, decoder, 1 if is_last else settings.k_best), dev, threads
        ):
            lists.append(found)
            progress(f"tuning, pass {iteration + 1} of {settings.iterations + 1}", len(lists) / len(dev))
        fresh = Pool.of(lists)
        trials.append(Trial(weights, 100 * fresh.first_bleu()))
        logger.info("tuning pass %d: dev BLEU %.2f", iteration + 1, trials[-1].bleu)
        known, pool = (len(pool.features), pool.merged(fresh)) if pool else (0, fresh)
        if is_last or len(pool.features) == known:
            break
        optimise = mert if settings.method == "mert" else mira
        start = numpy.array([weights.get(name, 0.0) for name in decoder.features])
        found_weights = optimise(pool, start, numpy.random.default_rng([settings.seed, iteration]))
        weights = dict(zip(decoder.features, found_weights.tolist(), strict=True))
        if checkpoint:
            state = Stored(pool._asdict(), {"weights": weights, "trials": trials})
            save_store(checkpoint, _STORE_KIND, _STORE_VERSION, state)
    return Tuning(trials)


def _words(source: Sequence[str] | Tree) -> Sequence[str]:
    return source.words() if isinstance(source, Tree) else source


def _candidates(decoder: Decoder, k: int, example: Example) -> Candidates:
    try:
        starts, words, features, references = decoder.forest(example.source).k_best_table(
            k, example.references
        )
    except NoParseError:  # It counts as an empty translation.
        starts, words = numpy.zeros(2, numpy.int32), numpy.zeros(0, numpy.int32)
        features, references = (
            numpy.zeros((1, len(decoder.features))),
            [[0] * len(r) for r in example.references],
        )
    return Candidates(features.astype(numpy.float32), References(references).statistics(starts, words))
