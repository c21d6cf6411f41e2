"""Run `train`, `tune` and `run` with a fault at a chosen point, and check what is left and how it resumes.

A point is the number of a change to the file system, so a failure can be repeated. For every point, and
not the sample that the tests take: `python tests/support/faulty_runs.py`.
"""

import errno
import json
import multiprocessing
import os
import shutil
import signal
import sys
import tempfile
from itertools import count, islice
from pathlib import Path
from typing import NamedTuple

CORPUS = Path(__file__).parents[2] / "examples" / "corpus"
PRELOADED = ["cli", "derivations.attestation", "evaluate.scores", "experiment.running", "view.results"]

DATA = "--source train.de --target train.en"
DEV = "--dev-source dev.de --dev-target dev.en"
TRAIN = f"train --kind hiero {DATA} {DEV} --set tune.iterations=2 --set tune.nbest=20 -o model"
EXPERIMENT = """
[data]
source = "train.de"
target = "train.en"
test_source = "dev.de"
test_target = "dev.en"
[score]
metrics = ["bleu"]
[systems.a]
kind = "phrase"
[systems.b]
kind = "phrase"
lm.order = 2
"""


class Scenario(NamedTuple):
    command: str
    first: str = ""
    """A command that has made something for it to replace, beside which a user keeps `notes`."""
    notes: str = "notes.txt"


SCENARIOS = {
    "train": Scenario(TRAIN),
    "force": Scenario(
        f"train --kind hiero {DATA} -o model --force",
        f"train --kind phrase {DATA} -o model",
        "model/my/notes",
    ),
    "tune": Scenario(
        f"tune model {DEV} --iterations 3 --set nbest=20",
        f"train --kind hiero {DATA} -o model",
        "model/notes",
    ),
    "run": Scenario(
        "run e.toml -o out", "run e.toml -o out --set defaults.extract.max_length=1", "out/notes"
    ),
}


class Fault(NamedTuple):
    """`kill`, `interrupt` or `full` at a change; or `limit`, with the bytes that a file may have."""

    kind: str = "none"
    point: int = 0


class Ended(NamedTuple):
    status: int
    output: str


def start(command, folder, fault=Fault()):  # noqa: B008
    """Forked from a server that has imported treemt, which would otherwise take most of the time."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([f"treemt.{name}" for name in PRELOADED])
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_child, args=(command, folder, fault, theirs))
    process.start()
    theirs.close()
    return process, ours


def finish(process, pipe):
    with pipe, open(pipe.fileno(), closefd=False) as stream:
        output = stream.read()
    process.join()
    assert "Traceback" not in output, output
    return Ended(process.exitcode, output)


def run(command, folder, fault=Fault()):  # noqa: B008
    return finish(*start(command, folder, fault))


def _child(command, folder, fault, pipe):
    import resource

    from treemt.__main__ import main

    os.setsid()
    os.chdir(folder)
    for stream in (1, 2):
        os.dup2(pipe.fileno(), stream)
    sys.stdout = open(1, "w", closefd=False)  # noqa: SIM115
    if fault.kind == "limit":
        resource.setrlimit(resource.RLIMIT_FSIZE, (fault.point, fault.point))
    signal.signal(signal.SIGINT, signal.default_int_handler)
    sys.argv, sys.dont_write_bytecode = ["treemt", *command.split()], True
    sys.addaudithook(_striker(fault))
    main()


def _striker(fault):
    numbers = count()

    def strike(event, arguments):
        if not _is_change(event, arguments):
            return
        number = next(numbers)
        if fault.kind == "count":
            print("change", event, arguments[0], flush=True)
        elif fault.kind in ("kill", "interrupt") and number == fault.point:
            signal.raise_signal(signal.SIGKILL if fault.kind == "kill" else signal.SIGINT)
        elif fault.kind == "full" and number >= fault.point and event not in ("os.remove", "os.rmdir"):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    return strike


def _is_change(event, arguments):
    if event == "open":
        return arguments[2] & os.O_CREAT
    if event == "os.mkdir":
        return not os.path.lexists(arguments[0])
    if event == "os.remove":
        return arguments[1] != -1 or os.path.lexists(arguments[0])
    return event in ("os.link", "os.rename", "os.rmdir")


def products(folder):
    """Every file that a user would take for a result, without the times and costs of a report."""
    found = {}
    for path in folder.rglob("*"):
        name = path.relative_to(folder)
        hidden = any(part.startswith(".") or part in ("cache", "model.work") for part in name.parts)
        if path.is_file() and not hidden and path.suffix != ".checkpoint":
            found[name.as_posix()] = path.read_bytes()
    if "out/results.json" in found:
        systems = json.loads(found["out/results.json"])["systems"]
        found["out/results.json"] = [system | {"stages": None} for system in systems]
        found["out/report.html"] = found.get("out/report.html", b"").rstrip()[-7:]
    return found


def models_in(files):
    folders = {name.removesuffix("manifest.json") for name in files if name.endswith("manifest.json")}
    return {folder: {name: files[name] for name in files if name.startswith(folder)} for folder in folders}


class Bench:
    """A scenario's folder before its command, and what an unbroken run makes of it."""

    def __init__(self, name, folder, pairs=40, sentences=6):
        self.name, self.scenario, self.folder = name, SCENARIOS[name], folder
        (template := folder / "template").mkdir(parents=True)
        for file, size in [
            (f"{p}.{s}", n) for p, n in (("train", pairs), ("dev", sentences)) for s in ("de", "en")
        ]:
            with (CORPUS / file).open("rb") as lines:
                (template / file).write_bytes(b"".join(islice(lines, size)))
        (template / "e.toml").write_text(EXPERIMENT)
        if self.scenario.first:
            assert run(self.scenario.first, template).status == 0
        (template / self.scenario.notes).parent.mkdir(exist_ok=True)
        (template / self.scenario.notes).write_text("mine")
        self.before = products(template)
        unbroken = run(self.scenario.command, trial := self.fresh(), Fault("count"))
        assert unbroken.status == 0, unbroken.output
        self.changes = [line for line in unbroken.output.splitlines() if line.startswith("change ")]
        self.after = products(trial)
        assert self.after != self.before

    def fresh(self, trial=None):
        trial = trial or self.folder / "trial"
        shutil.rmtree(trial, ignore_errors=True)
        return shutil.copytree(self.folder / "template", trial)

    def try_fault(self, fault):
        ended = run(self.scenario.command, trial := self.fresh(), fault)
        if fault.kind in ("full", "limit") and ended.status:
            assert (ended.status, "cannot write" in ended.output) == (1, True), ended.output
        self.check(trial, ended)
        return ended

    def check(self, trial, ended):
        left = products(trial)
        assert ended.status or left == self.after, "it failed and said nothing"
        partial = [name for name in left if left[name] not in (self.before.get(name), self.after.get(name))]
        assert not partial, f"neither old nor new: {partial}"
        if self.name != "tune":  # Which replaces two files, one after the other.
            whole = [*models_in(self.before).values(), *models_in(self.after).values()]
            assert all(model in whole for model in models_in(left).values()), "a model is not whole"
        lost = {name.rpartition("/")[2] for name in self.before.keys() & self.after.keys() - left.keys()}
        assert lost <= {path.name for path in trial.rglob("*.old/**/*")}, f"lost: {lost}"
        if left != self.after or self.name in ("force", "run"):  # The others do not do finished work again.
            resumed = run(self.scenario.command, trial)
            assert resumed.status == 0, resumed.output
            assert not (trial / "model.work").exists()
            assert not list(trial.glob("**/.*.partial"))
        left = products(trial)
        differing = [name for name in left | self.after if left.get(name) != self.after.get(name)]
        assert not differing, f"unlike an unbroken run: {differing}"


def try_every_point():
    for name in SCENARIOS:
        with tempfile.TemporaryDirectory() as folder:
            bench = Bench(name, Path(folder))
            for kind in ("kill", "interrupt", "full"):
                for point, change in enumerate(bench.changes):
                    try:
                        bench.try_fault(Fault(kind, point))
                    except AssertionError as error:
                        print(f"{name}: {kind} at {point}, {change}: {error}")
                print(f"{name}: tried {kind} at {len(bench.changes)} points", flush=True)


if __name__ == "__main__":
    try_every_point()
