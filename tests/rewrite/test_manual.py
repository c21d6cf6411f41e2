"""The snippets of the pages on trees and rules, run as they stand."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[2] / "docs"


def snippets(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)
    assert found
    return found


@pytest.mark.parametrize("page", ["trees.md", "rule-language.md"])
def test_python(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for code in snippets(page, "python"):
        exec(code, {})


def test_commands(tmp_path):
    (tmp_path / "particle.rules").write_text(*snippets("rule-language.md", "rules"), encoding="utf-8")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for command, shown in re.findall(r"\$ (.*)\n([^$]*)", *snippets("rule-language.md", "console")):
        printed = subprocess.check_output(
            command, shell=True, cwd=tmp_path, env=environment, stderr=subprocess.STDOUT
        )
        assert printed.decode() == shown
