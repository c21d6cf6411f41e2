"""Every request here goes to a server on loopback that the test itself starts."""

import gzip
import hashlib
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest

from treemt.errors import TreemtError
from treemt.experiment.datasets import DATASETS, Dataset, RemoteFile, download

SERVED = {"one": b"a &amp;quot; b &apos;s\n", "two": "&quot; ü\n".encode()}


@pytest.fixture
def server(monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            content = self.server.files.get(self.path.lstrip("/"))
            self.send_response(404 if content is None else 200)
            self.end_headers()
            self.wfile.write(content or b"")

    monkeypatch.setenv("no_proxy", "*")
    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        running.files, running.url = dict(SERVED), f"http://127.0.0.1:{running.server_port}/"
        Thread(target=running.serve_forever, args=[0.01]).start()
        yield running
        running.shutdown()


@pytest.fixture
def dataset(server):
    files = {
        f"{name}.txt": RemoteFile(name, len(text), hashlib.sha256(text).hexdigest())
        for name, text in SERVED.items()
    }
    return Dataset("a test", server.url, files)


def test_escapes_are_undone_once_and_a_second_run_is_harmless(dataset, tmp_path):
    for _ in range(2):
        paths = download(dataset, tmp_path / "new/folder")
        assert [path.read_text(encoding="utf-8") for path in paths] == ["a &quot; b 's\n", '" ü\n']


@pytest.mark.parametrize(
    ("second", "message"), [(None, "404"), (b"&quot;", "SHA-256"), (SERVED["two"] + b"more", "SHA-256")]
)
def test_one_bad_file_leaves_nothing_behind(server, dataset, tmp_path, second, message):
    server.files["two"] = second
    with pytest.raises(TreemtError, match=message):
        download(dataset, tmp_path)
    assert not list(tmp_path.iterdir())


def test_the_users_own_file_is_not_replaced(dataset, tmp_path):
    (tmp_path / "two.txt").write_text("mine")
    with pytest.raises(TreemtError, match="holds something else"):
        download(dataset, tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_multi30k_comes_out_as_the_copy_that_results_are_measured_on(data, treemt, server, tmp_path):
    expected = {}
    for name, remote in DATASETS["multi30k"].files.items():
        expected[name] = text = gzip.decompress((data / f"bitext/multi30k/{name}.gz").read_bytes())
        server.files[remote.name] = (
            text.replace(b"&", b"&amp;").replace(b'"', b"&quot;").replace(b"'", b"&apos;")
        )
    treemt("download", "multi30k", tmp_path, "--base-url", server.url)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == expected
