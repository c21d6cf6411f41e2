"""Tune a model directory on a dev set."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

from treemt.experiment import directory
from treemt.experiment.frontend import Frontend, Sentence
from treemt.experiment.stages import Job, file_digest
from treemt.experiment.steps import numbered
from treemt.experiment.weights import write_weights
from treemt.text import Source, source_name, write_lines
from treemt.text.bitexts import read_references
from treemt.text.parallel import in_step
from treemt.text.preparing import Preparer
from treemt.text.progress import Progress, no_progress
from treemt.text.workers import Workers
from treemt.tune import Example, TuneSettings, Tuning, tune

TUNING_LOG = "tuning.json"

_BATCH_SIZE = 100


def tune_model(
    model: Source,
    dev_source: Source,
    dev_target: Sequence[Source],
    settings: TuneSettings = TuneSettings(),
    *,
    encoding: str | None = None,
    workers: Workers = Workers(),
    progress: Progress = no_progress,
) -> Tuning:
    """Replace a model's weights by the best on this dev set. After an interruption, the same call resumes."""
    inputs = {"model": Path(model), "source": Path(dev_source)}
    inputs |= {f"target.{number}": Path(path) for number, path in enumerate(dev_target)}
    return tune_job(Job(Path(model), inputs, workers, progress), settings, encoding)


def tune_job(job: Job, settings: TuneSettings, encoding: str | None) -> Tuning:
    folder, targets = job.inputs["model"], numbered(job, "target")
    frontend, preparer = directory.read_frontend(folder), Preparer.load(folder / directory.TARGET_PREPARER)
    pairs = in_step(
        frontend.read(job.inputs["source"], encoding=encoding, workers=job.workers),
        zip(*read_references(targets, encoding=encoding), strict=True),
        (source_name(job.inputs["source"]), source_name(targets[0])),
    )
    prepare = partial(_example, replace(frontend, parser=None), preparer)
    dev = list(job.workers.map(prepare, pairs, batch=_BATCH_SIZE, processes=True))
    model_files = [file_digest(folder / name) for name in (directory.MANIFEST, directory.WEIGHTS)]
    identity = json.dumps([model_files, asdict(settings), dev], default=str)
    checkpoint = job.folder / f"tuning-{hashlib.sha256(identity.encode()).hexdigest()[:20]}.checkpoint"
    load = partial(directory.read_model, folder)
    result = tune(load, dev, settings, checkpoint=checkpoint, workers=job.workers, progress=job.progress)
    trials = [trial._asdict() for trial in result.trials]
    write_lines([json.dumps({"settings": asdict(settings), "trials": trials})], job.folder / TUNING_LOG)
    write_weights(result.best.weights, job.folder / directory.WEIGHTS)
    checkpoint.unlink(missing_ok=True)
    return result


def _example(frontend: Frontend, target: Preparer, pair: tuple[Sentence, Sequence[str]]) -> Example:
    sentence, references = pair
    return Example(frontend.decoder_input(frontend.prepare(sentence)), list(map(target.prepare, references)))
