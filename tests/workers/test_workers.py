import os
import signal
import subprocess
import sys

import numpy
import pytest
from remote_work import Lookup, die_at_5, fail_at_25, process_of

from treemt import InputError, Location, TreemtError
from treemt.workers import Workers, processes
from treemt.workers.workers import parse_size


@pytest.fixture
def workers(tmp_path, monkeypatch):
    """Processes that start at once."""
    monkeypatch.setattr(processes, "_SECONDS_ALONE", 0)
    return Workers(2, scratch=tmp_path)


def test_sizes():
    assert [parse_size(text) for text in ("8G", "1.5 gb", "500MiB")] == [2**33, 3 * 2**29, 500 * 2**20]


@pytest.mark.parametrize("option", ["--memory=8", "--memory=0G", "--memory=-1G", "--scheduler="])
def test_a_bad_option_is_bad_usage(treemt, option):
    assert "Invalid value" in treemt("run", "absent.toml", option, status=2).stderr


def test_little_work_starts_no_process():
    assert set(Workers(2).map(process_of, range(100), processes=True)) == {os.getpid()}


def test_processes_share_arrays_and_read_little_ahead(workers, tmp_path):
    inputs = iter(range(1000))
    results = workers.map(Lookup(numpy.arange(1000) ** 2), inputs, ahead=2, batch=10, processes=True)
    found = [next(results) for _ in range(50)]
    assert [value for value, _ in found] == [number**2 for number in range(50)]
    assert os.getpid() not in {process for _, process in found[1:]}
    assert next(inputs) < 110
    results.close()
    assert not list(tmp_path.iterdir())


def test_an_error_from_a_process_comes_whole_and_in_its_turn(workers):
    def inputs():
        yield from range(28)
        raise InputError("a later fault")

    found = []
    with pytest.raises(InputError) as caught:
        for number in workers.map(fail_at_25, inputs(), batch=10, processes=True):
            found.append(number)
    assert (found, caught.value.location, caught.value.text) == (
        list(range(25)),
        Location("in", 25, 2),
        "abc",
    )


def test_a_process_that_dies_is_reported(workers):
    with pytest.raises(TreemtError, match="a worker process died"):
        list(workers.map(die_at_5, range(10), processes=True))


def test_only_the_folders_of_dead_runs_are_swept(workers, tmp_path):
    script = f"""
import os, pathlib, treemt.workers
with treemt.workers.Workers(scratch=pathlib.Path({str(tmp_path)!r})).temporary_folder() as folder:
    (folder / "dead").touch()
    os.kill(os.getpid(), 9)
"""
    with workers.temporary_folder() as folder:
        (folder / "alive").touch()
        assert subprocess.run([sys.executable, "-c", script], check=False).returncode == -signal.SIGKILL
        assert list(tmp_path.rglob("dead"))
        with workers.temporary_folder():
            assert (list(tmp_path.rglob("dead")), list(tmp_path.rglob("alive"))) == ([], [folder / "alive"])
