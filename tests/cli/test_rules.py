import re

import pytest

from treemt.text.shipped import shipped_files

RULES = """\
rule front
  match   B=b
  move    b first
  example (S (A a) (B b)) => b a
rule back
  match   B=b
  move    b last
examples
  example (S (A a) (B b)) => b a
"""


@pytest.mark.parametrize(("name", "path"), shipped_files("rules").items())
def test_shipped_examples_pass(treemt, name, path):
    count = len(re.findall(r"^ *example ", path.read_text(encoding="utf-8"), re.MULTILINE))
    assert treemt("rules", "test", name).stdout == f"{count} of {count} examples pass\n"


def test_a_failure_shows_its_line_and_steps(treemt, tmp_path):
    (tmp_path / "my.rules").write_text(RULES)
    report = treemt("rules", "test", "my.rules", cwd=tmp_path, status=1).stdout
    assert report.startswith("my.rules:9:11: the example fails\nexpected: b a\nbut got:  a b\n")
    assert "my.rules:7: back: move b last\n    a [b]\n" in report
    assert report.endswith("1 of 2 examples pass\n")


def test_a_stray_bracket_gets_a_caret(treemt, tmp_path):
    (tmp_path / "my.rules").write_text(RULES.replace("B=b", "B=b)"))
    message = treemt("rules", "test", "my.rules", cwd=tmp_path, status=1).stderr
    assert (
        message == "treemt: my.rules:2:14: this bracket closes nothing\n    match   B=b)\n               ^\n"
    )
