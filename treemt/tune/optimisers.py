"""Find weights that pick good hypotheses from a pool."""

from typing import TypeAlias

import numpy
from numpy.random import Generator
from numpy.typing import NDArray

from treemt.tune._search import PoolSearch
from treemt.tune.pool import Pool

Weights: TypeAlias = NDArray[numpy.float64]

_MIRA_EPOCHS = 12
_MIRA_STEP = 0.01
_MERT_RESTARTS = 2
_MERT_SWEEPS = 8
_LEAST_GAIN = 1e-4


def mira(pool: Pool, weights: Weights, random: Generator) -> Weights:
    """K-best batch MIRA: the running mean of the weights, at the epoch where it scores best."""
    search = PoolSearch(pool)
    total, means = numpy.zeros_like(weights), []
    for epoch in range(1, _MIRA_EPOCHS + 1):
        weights, mean = search.mira_epoch(weights, random.permutation(len(pool.starts) - 1), _MIRA_STEP)
        total += mean
        means.append(total / epoch)
    return max(means, key=search.bleu)


def mert(pool: Pool, weights: Weights, random: Generator) -> Weights:
    """Exact line searches along each axis and as many random directions, from here and from nearby."""
    search = PoolSearch(pool)
    varies = pool.features.min(axis=0) < pool.features.max(axis=0)
    size = float(numpy.linalg.norm(weights)) or 1.0
    spread = size / numpy.sqrt(len(weights)) / 2
    starts = [
        weights,
        *(weights + varies * random.normal(0, spread, len(weights)) for _ in range(_MERT_RESTARTS)),
    ]
    best = max((_climb(search, start, varies, random) for start in starts), key=search.bleu)
    return best * (size / (float(numpy.linalg.norm(best)) or 1.0))


def _climb(search: PoolSearch, weights: Weights, varies: NDArray[numpy.bool_], random: Generator) -> Weights:
    score = search.bleu(weights)
    for _ in range(_MERT_SWEEPS):
        before = score
        axes = random.permutation(numpy.eye(len(weights))[varies])
        for direction in [*axes, *(varies * random.normal(size=axes.shape))]:
            step, reached = search.line_search(weights, direction)
            if reached > score:
                weights, score = weights + step * direction, reached
        if score - before < _LEAST_GAIN:
            break
    return weights
