import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# A shell's background job ignores Ctrl-C, and so would the processes that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def cache_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("TREEMT_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture(scope="session")
def data():
    """The folder of real corpora: $TREEMT_DATA, or `shared/data` beside the checkout."""
    folder = Path(os.environ.get("TREEMT_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("needs the corpora; set TREEMT_DATA")
    return folder


@pytest.fixture(scope="session")
def treemt():
    """Run the command line as a user would, and insist on the exit status."""

    def run(*arguments, stdin="", status=0, cwd=None):
        command = [sys.executable, "-m", "treemt", *map(str, arguments)]
        given = stdin.encode() if isinstance(stdin, str) else stdin
        result = subprocess.run(command, input=given, capture_output=True, cwd=cwd, check=False)
        result.stdout, result.stderr = result.stdout.decode(), result.stderr.decode()
        assert result.returncode == status, result.stderr
        assert "Traceback" not in result.stderr
        return result

    return run
