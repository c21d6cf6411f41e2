"""A real scheduler and two worker processes, on loopback."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

import pytest
from remote_work import process_of

from treemt import TreemtError
from treemt.experiment import load_experiment, run_experiment
from treemt.train import tune_model
from treemt.translate import Translator, load_model
from treemt.tune import TuneSettings
from treemt.workers import Workers

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")

SUPPORT = Path(__file__).parents[1] / "support"
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
PARSER = ["--lang", "de", "--parser", "grammar", "--model", "corpus/train.de.trees"]
DEV = ["--dev-source", "corpus/dev.de", "--dev-target", "corpus/dev.en", "--set", "tune.iterations=1"]
TRAIN = ["train", "--kind", "hiero", "--source", "corpus/train.de", "--target", "corpus/train.en"]
TRAIN += ["--rules", "de-en/collins", *PARSER, *DEV]
KINDS = ["treemt.parsers", "treemt.train.sides", "treemt.align", "treemt.extract", "treemt.tune"]


class Cluster(NamedTuple):
    address: str
    folder: Path

    def events(self):
        """What the workers did since the last call: (event, task, process)."""
        lines = (self.folder / "log").read_text().splitlines()
        (self.folder / "log").write_text("")
        return [tuple(line.split()) for line in lines]

    def kill_during(self, kind):
        (self.folder / f"{kind}.kill").touch()


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def end_group(process):
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Each worker's nanny replaces it when it dies. Their current folder is not the user's."""
    folder = tmp_path_factory.mktemp("cluster")
    (folder / "log").touch()
    path = os.pathsep.join([str(SUPPORT), *filter(None, [os.environ.get("PYTHONPATH")])])
    environment = os.environ | {"PYTHONPATH": path, "WATCHED_FOLDER": str(folder)}
    with ExitStack() as stack:
        log = stack.enter_context((folder / "stderr").open("w"))

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK, "--scheduler-file", "address"]
            process = subprocess.Popen(
                command, cwd=folder, env=environment, stderr=log, start_new_session=True
            )
            stack.callback(end_group, process)

        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--nthreads", "1", "--preload", "watched_worker", "--local-directory", ".")
        wait_for(lambda: (folder / "stderr").read_text().count("Registered to") >= 2)
        yield Cluster(json.loads((folder / "address").read_text())["address"], folder)


@pytest.fixture(scope="module")
def home(tmp_path_factory, treemt):
    """The user's folder, with the corpus and a model that was trained without a cluster."""
    folder = tmp_path_factory.mktemp("home")
    shutil.copytree(SUPPORT.parents[1] / "examples" / "corpus", folder / "corpus")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TREEMT_CACHE", str(tmp_path_factory.mktemp("parses")))
        treemt(*TRAIN, "-o", "local", cwd=folder)
    return folder


@pytest.fixture
def impatient():
    with dask.config.set({"distributed.comm.timeouts.connect": "0.5s"}):
        yield


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def assert_redone(events, kind):
    """A worker died with work of this kind done before it, and another process did its task again."""
    ours = [event for event in events if event[1].startswith(kind)]
    (death,) = [at for at, event in enumerate(ours) if event[0] == "died"]
    _, task, process = ours[death]
    assert any(event == "ended" for event, _, _ in ours[:death])
    assert any(later[:2] == ("ended", task) and later[2] != process for later in ours[death:])


def test_a_model_is_the_same_although_a_worker_dies_in_each_kind_of_work(cluster, home, treemt):
    cluster.events()
    for kind in KINDS:
        cluster.kill_during(kind)
    result = treemt(*TRAIN, "-o", "remote", "--scheduler", cluster.address, cwd=home)
    events = cluster.events()
    for kind in KINDS:
        assert_redone(events, kind)
    assert contents(home / "remote") == contents(home / "local")
    assert (result.stderr, list(home.glob(".treemt-*"))) == ("", [])


@pytest.mark.parametrize(
    ("kind", "command"),
    [
        ("treemt.parsers.pipeline", ["parse", "corpus/test.de", *PARSER, "--no-cache"]),
        ("treemt.trees.sharing", ["reorder", "de-en/collins", "corpus/train.de.trees", "--trace"]),
        ("treemt.translate.translator", ["translate", "local", "corpus/test.de.trees", "--format", "json"]),
    ],
)
def test_a_command_writes_the_same(cluster, home, treemt, kind, command):
    cluster.events()
    if command[0] == "translate":
        cluster.kill_during(kind)
    remote, local = treemt(*command, "--scheduler", cluster.address, cwd=home), treemt(*command, cwd=home)
    assert (remote.stdout, remote.stderr) == (local.stdout, local.stderr)
    events = cluster.events()
    assert sum(event == "ended" and task.startswith(kind) for event, task, _ in events) > 1
    if command[0] == "translate":
        assert_redone(events, kind)


def test_tuning_alone_gives_the_same_weights(cluster, home, treemt, tmp_path):
    remote, local = (shutil.copytree(home / "local", tmp_path / name) for name in ("remote", "local"))
    source, target = home / "corpus" / "test.de.trees", home / "corpus" / "test.en"
    cluster.events()
    options = ["--dev-source", source, "--dev-target", target, "--iterations", 1]
    treemt("tune", "remote", *options, "--scheduler", cluster.address, cwd=tmp_path)
    tune_model(local, source, [target], TuneSettings(iterations=1))
    assert any(task.startswith("treemt.tune") for _, task, _ in cluster.events())
    assert contents(remote) == contents(local) != contents(home / "local")


def test_an_experiment_gives_the_same_translations(cluster, home, treemt):
    (home / "small.toml").write_text(
        """data = {source = "corpus/dev.de", target = "corpus/dev.en", test_source = "corpus/test.de", \
test_target = "corpus/test.en"}
score.metrics = ["ribes"]
systems.phrase.kind = "phrase"
"""
    )
    cluster.events()
    treemt("run", "small.toml", "--scheduler", cluster.address, cwd=home)
    run_experiment(load_experiment(home / "small.toml"), home / "here")
    assert any(task.startswith("treemt.translate.translator") for _, task, _ in cluster.events())
    assert (home / "small.run" / "phrase.txt").read_bytes() == (home / "here" / "phrase.txt").read_bytes()
    assert contents(home / "small.run" / "models" / "phrase") == contents(home / "here" / "models" / "phrase")


def test_translations_come_back_able_to_explain_themselves(cluster, tmp_path):
    translator, sentences = Translator("ja-en"), ["watashi wa hako wo akemasu", "", "nonsense"]
    workers = Workers(scheduler=cluster.address, scratch=tmp_path)
    remote, local = (
        [best.explain() for (best,) in translator.translate_all(sentences, workers=chosen)]
        for chosen in (workers, Workers())
    )
    assert remote == local
    with pytest.raises(TreemtError, match="from its files"):
        list(Translator(load_model("ja-en")).translate_all(sentences, workers=workers))


def test_a_fault_that_a_worker_finds_names_its_file_and_line(cluster, treemt, tmp_path):
    rows = ["1\tja\t_\tINTJ\tPTKANT\t_\t0\troot\t_\t_\n\n"] * 450
    rows[300] = rows[300].replace("\n\n", "\n2\tnein\n\n")
    (tmp_path / "bad.conllu").write_text("".join(rows))
    command = ["reorder", "de-en/collins", "bad.conllu", "--scheduler", cluster.address]
    result = treemt(*command, status=1, cwd=tmp_path)
    assert result.stdout == "ja\n" * 300
    assert result.stderr.startswith("treemt: bad.conllu:602:1: a CoNLL-U line has 10 columns")


def test_ctrl_c_stops_the_work_on_the_workers(cluster, tmp_path):
    script = f"""
import pathlib, remote_work, treemt.workers
workers = treemt.workers.Workers(scheduler={cluster.address!r})
list(workers.map(remote_work.work_until_cancelled, [pathlib.Path.cwd()] * 50))
"""
    cluster.events()
    environment = os.environ | {"PYTHONPATH": str(SUPPORT)}
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, env=environment) as process:
        wait_for((tmp_path / "started").exists)
        process.send_signal(signal.SIGINT)
    wait_for((tmp_path / "cancelled").exists)
    assert sum(event == "began" for event, _, _ in cluster.events()) < 10
    assert not list(tmp_path.glob(".treemt-*"))


def test_a_worker_with_another_version_is_refused(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr("treemt.workers.cluster.version", lambda _: "99.0")
    with pytest.raises(TreemtError, match=r"has treemt \d.*install version 99\.0"):
        list(Workers(scheduler=cluster.address, scratch=tmp_path).map(process_of, [1]))


def test_a_worker_that_cannot_see_the_folder_says_so(cluster, tmp_path):
    def hidden():
        (tmp_path / "shared").rename(tmp_path / "private")
        yield 1

    workers = Workers(scheduler=cluster.address, scratch=tmp_path / "shared")
    with (
        dask.config.set({"distributed.comm.timeouts.connect": "3s"}),
        pytest.raises(TreemtError, match=r"cannot see .*shared; .*--scratch"),
    ):
        list(workers.map(process_of, hidden()))


def test_an_absent_scheduler_is_reported(tmp_path, impatient):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        workers = Workers(scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}", scratch=tmp_path)
        with pytest.raises(TreemtError, match="no Dask scheduler answered"):
            list(workers.map(process_of, [1]))


@pytest.mark.parametrize("address", ["127.0.0.1", "tcp://127.0.0.1:x", "foo://127.0.0.1:1"])
def test_a_malformed_address_is_reported(tmp_path, address):
    with pytest.raises(TreemtError, match="is not a scheduler's address"):
        list(Workers(scheduler=address, scratch=tmp_path).map(process_of, [1]))


def test_a_cluster_without_workers_is_reported(tmp_path, impatient):
    with (
        distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as empty,
        pytest.raises(TreemtError, match="no workers"),
    ):
        list(Workers(scheduler=empty.scheduler_address, scratch=tmp_path).map(process_of, [1]))


def test_the_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(TreemtError, match=r"\.\[dask\]"):
        list(Workers(scheduler="tcp://127.0.0.1:1", scratch=tmp_path).map(process_of, [1]))
