"""From a bitext to a model directory: the graph of stages, and `train`, which runs it."""

import shutil
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Literal, NamedTuple

from filelock import FileLock, Timeout

from treemt.errors import TreemtError
from treemt.experiment import directory, steps
from treemt.experiment.settings import TrainData, TrainSettings
from treemt.experiment.stages import Outcome, Product, Runner, Stage, stages_below
from treemt.experiment.tuning import TUNING_LOG, tune_job
from treemt.extract.settings import TREE_SIDES
from treemt.text import Source
from treemt.text.progress import Progress, no_progress
from treemt.trees.files import holds_trees


class Plan(NamedTuple):
    """The last stages of a system: its untuned model, and its tuned weights if it has a dev set."""

    model: Stage
    tuning: Stage | None

    def stages(self) -> list[Stage]:
        return stages_below(self.tuning or self.model)

    def files(self, runner: Runner) -> dict[str, Path]:
        """Run what is missing, and give the files of the finished model."""
        model = runner.run(self.model)
        files = {name: model.folder / name for name in model.digests}
        if self.tuning:
            files |= {name: runner.path(self.tuning / name) for name in (directory.WEIGHTS, TUNING_LOG)}
        return files


def train(
    data: TrainData,
    output: Source,
    settings: TrainSettings = TrainSettings(),
    *,
    cache: Source | None = None,
    overwrite: bool = False,
    threads: int = 1,
    progress: Progress = no_progress,
) -> list[Outcome]:
    """Run every stage, write the model directory `output`, and say what each stage cost.

    Stages are kept in `<output>.work` until the end, so the same call resumes an interrupted one. Those in
    a `cache` folder are kept for good, and serve other models too.
    """
    folder = Path(output).resolve()
    directory.check_destination(folder, overwrite=overwrite)
    plan = plan_training(data, settings)
    work = folder.with_name(f"{folder.name}.work")
    if work.exists() and not (work / "lock").exists() and any(work.iterdir() if work.is_dir() else [work]):
        raise TreemtError(f"{work} is in the way of this model's unfinished work")
    try:
        work.mkdir(parents=True, exist_ok=True)
        with FileLock(work / "lock", timeout=0):
            runner = Runner(Path(cache or work), threads=threads, progress=progress)
            directory.publish(plan.files(runner), folder, work)
    except Timeout:
        raise TreemtError(f"another run is training {output}") from None
    except OSError as error:
        raise TreemtError(f"cannot write {work}: {error.strerror or error}") from None
    shutil.rmtree(work, ignore_errors=True)
    return [runner.run(stage) for stage in plan.stages()]


def plan_training(data: TrainData, settings: TrainSettings) -> Plan:
    _check_needs(data, settings)
    rules = list(directory.bundle_rules(settings.rules).items()) if settings.rules else []
    given = {name: getattr(data, name) for name in ("source", "target", "alignments", "dev_source")}
    options = {"languages": data.languages, "encoding": data.encoding}
    inputs = Stage("read", steps.read_inputs, given | _listed("dev_target", data.dev_target), options)
    source = _side("source", inputs, data, settings, rules)
    target = _side("target", inputs, data, settings, [])
    texts = {"source": source / steps.TEXT, "target": target / steps.TEXT}
    if data.alignments:
        positions = {"source": source / steps.POSITIONS, "target": target / steps.POSITIONS}
        links = Stage("links", steps.carry_links, {**positions, "alignments": data.alignments})
    else:
        links = Stage("align", steps.align_words, texts, {"settings": settings.align})
    parsed = {"source": source / steps.TREES, "target": target / steps.TREES}.get(
        TREE_SIDES.get(settings.kind, "")
    )
    grammar = Stage(
        "extract",
        steps.extract_rules,
        {**texts, "links": links / steps.LINKS, "trees": parsed},
        {"settings": settings.extract},
    )
    model = Stage(
        "assemble",
        steps.assemble,
        {
            "source": source / steps.PREPARER,
            "target": target / steps.PREPARER,
            **_listed(
                "lm", [stage / steps.LANGUAGE_MODEL for stage in _language_models(target, data, settings)]
            ),
            "grammar": grammar / steps.GRAMMAR,
            "parser": _parser_model(settings.parser.model if settings.parser else None),
        },
        {
            "extraction": settings.extract,
            "search": settings.search,
            "rules": rules,
            "parser": settings.parser,
            "training": {name: asdict(getattr(settings, name)) for name in ("align", "lm", "extract")},
        },
    )
    if not data.dev_source:
        return Plan(model, None)
    dev = {"model": model / "", "source": data.dev_source, **_listed("target", data.dev_target)}
    return Plan(model, Stage("tune", tune_job, dev, {"settings": settings.tune, "encoding": data.encoding}))


def _side(
    side: Literal["source", "target"],
    inputs: Stage,
    data: TrainData,
    settings: TrainSettings,
    rules: list[tuple[str, str]],
) -> Stage:
    keep_trees = TREE_SIDES.get(settings.kind) == side
    trees = getattr(data, f"{side}_trees") if keep_trees or rules else None
    parser = settings.parser if side == "source" else settings.target_parser
    parser = parser if (keep_trees or rules) and not trees else None
    return Stage(
        side,
        steps.prepare_side,
        {
            "text": inputs / f"{side}.txt",
            "trees": trees,
            "parser": _parser_model(parser.model if parser else None),
        },
        {
            "name": (getattr(data, side) or data.source).name,
            "preparation": getattr(settings, side),
            "rules": rules,
            "parser": parser,
            "keep_trees": keep_trees,
        },
    )


def _language_models(target: Stage, data: TrainData, settings: TrainSettings) -> list[Stage]:
    inputs = {"text": target / steps.TEXT, "preparer": target / steps.PREPARER}
    options = {"settings": settings.lm, "encoding": data.encoding}
    own = Stage("lm", steps.train_lm, inputs | _listed("monolingual", data.monolingual), options)
    return [*(Stage("import-lm", steps.import_lm, {"model": path}) for path in data.language_models), own][
        ::-1
    ]


def _check_needs(data: TrainData, settings: TrainSettings) -> None:
    side = TREE_SIDES.get(settings.kind)
    if settings.rules or side == "source":
        user = "rules need" if settings.rules else f"{settings.kind} needs"
        if not (data.source_trees or settings.parser):
            raise TreemtError(f"{user} source trees: give --source-trees, or a parser with --lang")
        if data.dev_source and not settings.parser and not holds_trees(data.dev_source, data.encoding):
            raise TreemtError(f"{user} the dev source as trees too, or else a parser with --lang")
    elif settings.parser:
        raise TreemtError(f"{settings.kind} without rules has no use for a source parser")
    if side == "target" and not (data.target_trees or settings.target_parser):
        raise TreemtError(f"{settings.kind} needs target trees: give --target-trees, or a parser with --lang")
    if data.alignments and (settings.source.tokenize or settings.target.tokenize):
        raise TreemtError("given alignments count the tokens as they stand, so the text cannot be tokenised")
    for path in (*data.monolingual, *data.language_models, data.source_trees, data.target_trees):
        if path and not path.exists():
            raise TreemtError(f"{path}: no such file")


def _parser_model(name: str | None) -> Path | None:
    return Path(name) if name and Path(name).exists() else None


def _listed(name: str, inputs: Iterable[Path | Product]) -> dict[str, Path | Product]:
    return {f"{name}.{number}": given for number, given in enumerate(inputs)}
