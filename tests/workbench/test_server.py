import json
import shutil
import socket
from pathlib import Path

import pytest
from serving import serving

from treemt.rewrite import load_rules

EXAMPLES = Path(__file__).parents[2] / "examples"
RULES = 'include "sets.rules"\nrule particle\n  match S < FINITE=verb < PTKVZ=it\n  move it before verb\n'
TRANSLATION = {"sentence": "", "number": -1, "grammar": "", "rules": "", "k": 3, "distinct": True, "rank": 0}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    (folder / "my.rules").write_text(RULES)
    (folder / "sets.rules").write_text("set FINITE = VVFIN VAFIN\n")
    (folder / "private.txt").write_text("confidential words\n")
    shutil.copy(EXAMPLES / "de-en.scfg", folder)
    return folder


@pytest.fixture(scope="module")
def server(folder):
    files = folder / "de-en.scfg", "--rules", folder / "my.rules", "--trees", EXAMPLES / "german.trees"
    with serving(*files, "--time-limit", 3) as server:
        yield server
    assert server.process.returncode == 0


def translate(server, picture="trees", **fields):
    return server.ask("translate", **TRANSLATION | fields, picture=picture)


def test_only_its_own_page_is_answered(server):
    assert server.url.startswith("http://127.0.0.1:")
    own = f"localhost:{server.port}"
    assert server.request("POST", "/api/start", "{}", Host=own, Origin=f"http://{own}")[0] == 200
    assert server.request("GET", "/", Host=f"elsewhere.example:{server.port}")[0] == 403
    for origin in "http://elsewhere.example", "null", "http://127.0.0.1:1":
        assert server.request("POST", "/api/start", "{}", Origin=origin)[0] == 403
    assert server.request("POST", "/api/start", "{}", **{"Content-Type": "text/plain"})[0] == 415


@pytest.mark.parametrize(
    "body",
    [
        "",
        "[]",
        '{"text": 1, "numbers": []}',
        '{"text": "", "numbers": ["1"]}',
        r'{"text": "\ud800", "numbers": []}',
    ],
)
def test_a_malformed_request_is_refused(server, body):
    assert server.request("POST", "/api/sentences", body)[0] == 400


def test_a_huge_request_is_refused(server):
    assert server.request("POST", "/api/table", json.dumps({"text": "#" * 2_000_000}))[0] == 413


def test_no_other_file_is_read_or_written(server, folder):
    assert server.request("GET", "/../server.py")[0] == 404
    assert "error" in server.ask("save", document=str(folder / "private.txt"), text="", base="")
    answers = [
        server.ask("sentences", text='\ninclude "private.txt"', numbers=[0]),
        translate(server, grammar='S -> a => b\ninclude "private.txt"'),
        translate(server, grammar='S -> a => b\nlm "private.txt"'),
    ]
    for answer in answers:
        assert "not started with private.txt" in answer["error"]["message"]
        assert answer["error"]["line"] == 2
    assert len(server.ask("sentences", text=RULES, numbers=[])["rules"]) == 1
    assert len(server.ask("sentences", text="include de-en/collins", numbers=[])["rules"]) == 6


def test_a_slow_pattern_is_stopped(server):
    slow = "rule slow\n  match *{text=/^(.|.|..)*[0-9]$/}=it\n  reverse it\n"
    assert "a pattern is too slow" in server.ask("sentences", text=slow, numbers=[0])["error"]["message"]
    assert server.ask("sentences", text=RULES, numbers=[1])["sentences"][0]["words"][1:3] == [
        "auf",
        "fordern",
    ]


def test_a_change_on_disk_is_not_overwritten(server, folder):
    base = server.ask("start")["documents"]["rules"]["revision"]
    (folder / "my.rules").write_text(RULES + "# from another editor\n")
    assert "changed on disk" in server.ask("save", document="rules", text="", base=base)["error"]["message"]
    assert "another editor" in (folder / "my.rules").read_text()


def test_a_typed_tree_goes_through_the_edited_rules(server, folder):
    fields = {"grammar": (folder / "de-en.scfg").read_text(), "rules": RULES}
    sentence = "(TOP (S (PPER wir) (VVFIN fordern) (PPER es) (PTKVZ auf)) ($. .))"
    for picture in "trees", "alignment", "chart":
        answer = translate(server, picture, sentence=sentence, **fields)
        assert answer["best"][0]["text"] == "we call on it ."
        assert ">fordern<" in answer["svg"]
    assert {"original:1", "original:3"} < set(answer["traces"][1]["words"])
    assert "no parse" in translate(server, sentence=sentence, **fields | {"rules": ""})["error"]["message"]
    assert translate(server, **fields) == {"best": []}


def test_a_new_file_is_made_on_saving(tmp_path):
    with serving("--rules", tmp_path / "new.rules", "--trees", EXAMPLES / "german.trees") as server:
        base = server.ask("start")["documents"]["rules"]["revision"]
        assert not (tmp_path / "new.rules").exists()
        server.ask("save", document="rules", text="include de-en/collins\n", base=base)
    assert len(load_rules(tmp_path / "new.rules").rules) == 6


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give a model"),
        (["--rules", "de-en/collins", "--trees", "missing.trees"], "missing.trees"),
        (["--rules", "de-en/collins", "--trees", "-"], "standard input"),
    ],
)
def test_a_bad_start_is_explained(treemt, arguments, message):
    assert message in treemt("serve", "--port", 0, *arguments, status=1).stderr


def test_a_port_in_use_is_explained(treemt):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "--port" in treemt("serve", "ja-en", "--port", taken.getsockname()[1], status=1).stderr
