"""A seeded sample of the faults that `faulty_runs.py` can make, and the points that matter most."""

import os
import signal
import sys
import time
from contextlib import suppress
from functools import cache
from random import Random

import pytest
from faulty_runs import SCENARIOS, Bench, Fault, finish, products, run, start

from treemt import TreemtError
from treemt.train import tune_model
from treemt.workers.scratch import exclusive

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and POSIX signals")


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    return cache(lambda name: Bench(name, tmp_path_factory.mktemp(name)))


def point_of(bench, event, ending):
    return next(n for n, line in enumerate(bench.changes) if event in line and line.endswith(ending))


@pytest.mark.parametrize("kind", ["kill", "interrupt", "full"])
@pytest.mark.parametrize("name", SCENARIOS)
def test_a_fault_at_a_random_change(bench, name, kind):
    for point in Random(name + kind).sample(range(len(bench(name).changes)), 2):
        bench(name).try_fault(Fault(kind, point))


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_write_that_fails_half_way(bench, name):
    assert bench(name).try_fault(Fault("limit", Random(name).randrange(100, 1000))).status == 1


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_signal_at_a_random_moment(bench, name):
    random = Random(name)
    process, pipe = start(SCENARIOS[name].command, trial := bench(name).fresh())
    time.sleep(random.uniform(0.1, 0.4))
    with suppress(ProcessLookupError):
        os.kill(process.pid, random.choice([signal.SIGKILL, signal.SIGTERM]))
    bench(name).check(trial, finish(process, pipe))


def test_a_model_that_was_moved_aside_comes_back(bench):
    force = bench("force")
    between = point_of(force, "os.rename", "model.new")
    assert run(force.scenario.command, trial := force.fresh(), Fault("interrupt", between)).status == 130
    assert products(trial) == force.before
    run(force.scenario.command, trial := force.fresh(), Fault("kill", between))
    assert not (trial / "model").exists()
    assert "is a model already" in run(force.scenario.command.removesuffix(" --force"), trial).output
    assert products(trial) == force.before


def test_a_kill_while_the_work_is_cleared(bench):
    force = bench("force")
    for point in (len(force.changes) - 30, len(force.changes) - 2):
        force.try_fault(Fault("kill", point))


def test_a_stage_that_lost_a_file_runs_again(bench):
    trial = bench("run").fresh()
    run(SCENARIOS["run"].command, trial)
    for path in trial.glob("out/cache/extract-*/grammar.bin"):
        path.unlink()
    for path in trial.glob("out/cache/lm-*/stage.json"):
        path.write_text("")
    assert run(SCENARIOS["run"].command, trial).status == 0
    assert products(trial) == bench("run").after


@pytest.mark.parametrize("name", ["train", "force", "run"])
def test_two_runs_at_once(bench, name):
    trial = bench(name).fresh()
    both = [finish(*started) for started in [start(SCENARIOS[name].command, trial) for _ in range(2)]]
    refusals = [ended.output for ended in both if ended.status]
    assert len(refusals) <= (name != "run")
    assert all("another run is training" in text or "is a model already" in text for text in refusals)
    assert products(trial) == bench(name).after


def test_a_second_tuning_of_one_model_is_refused(bench):
    def start_another(task, done):
        others.append(others[0] if others else run(SCENARIOS["tune"].command, trial))

    trial, others = bench("tune").fresh(), []
    tune_model(trial / "model", trial / "dev.de", [trial / "dev.en"], progress=start_another)
    assert others[0] == (1, "treemt: another run is tuning model\n")
    assert not [path for path in (trial / "model").iterdir() if path.name.startswith((".", "tuning-"))]


def test_weights_that_are_edited_during_tuning_stay(bench):
    trial = bench("tune").fresh()
    weights = trial / "model" / "weights.txt"
    edited = weights.read_text() + "# Mine.\n"
    with pytest.raises(TreemtError, match="was changed while it was tuned"):
        tune_model(
            weights.parent,
            trial / "dev.de",
            [trial / "dev.en"],
            progress=lambda *_: weights.write_text(edited),
        )
    assert weights.read_text() == edited


def test_a_lock_refuses_a_second_holder_and_leaves_no_file(tmp_path):
    with exclusive(tmp_path / "lock", "first"), pytest.raises(TreemtError, match="second"):
        exclusive(tmp_path / "lock", "second").__enter__()
    assert list(tmp_path.iterdir()) == []
