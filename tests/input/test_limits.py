"""Past a limit, a command refuses and states it, within a cap on memory and on CPU time."""

import shutil
import subprocess
import sys

import pytest
from sample_commands import SAMPLES

resource = pytest.importorskip("resource")

CAPS = {resource.RLIMIT_DATA: 1 << 30, resource.RLIMIT_CPU: 20}
LONG_LINE = "Wort " * 100_000
DEEP_TREE = "(S " * 10_000 + "(N a)" + ")" * 10_000
WIDE_TREE = "(S " + "(N a)" * 100_000 + ")"
BOMB = '<!ENTITY e0 "a">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
CASES = {
    "a line without end": ("prepare big", "a" * 5_000_000, "4,000,000"),
    **{
        f"a long line in {command.split()[0]}": (command, LONG_LINE, "2,000")
        for command in (
            "translate grammar.scfg big",
            "explain moses.ini big",
            "align big big",
            "extract --kind hiero --source big --target big --alignments links",
            "train --kind phrase --source big --target big -o made",
            "score big big",
        )
    },
    "a deep tree": ("reorder de-en/collins big", DEEP_TREE, "5,000"),
    "a deep tree to draw": ("trees draw big", DEEP_TREE, "5,000"),
    "a wide tree": ("translate grammar.cdec-trees big", WIDE_TREE, "2,000"),
    "a deep pattern": (
        "rules check big",
        f"rule a\nmatch S=s {'< (S ' * 10_000}{')' * 10_000}\nreverse s",
        "200",
    ),
    "a deep shape": (
        "rules check big",
        f"rule a\nmatch S=s < N=n\nrebuild s as {DEEP_TREE.replace('(N a)', 'n')}",
        "200",
    ),
    "a deep example": ("rules test big", f"rule a\nmatch S=s\nreverse s\nexample {DEEP_TREE} => a", "5,000"),
    "a deep grammar rule": ("grammar check big", f"S -> {DEEP_TREE} => a", "5,000"),
    "a slow expression": ("trees search '*{word=/^(a|aa)+$/}' big", f"(S (N {'a' * 80}b))", "3 s"),
    "a large k": ("translate grammar.scfg big --nbest 100001", "Wir", "100,000"),
    "entities": (
        "align big",
        f'<!DOCTYPE tmx [{BOMB}]>\n<tmx version="1.4">&e9;</tmx>',
        "not expanded",
    ),
    "deep JSON": ("analyze big", "[" * 100_000, "big:1"),
    "deep TOML": ("run big", "a = " + "[" * 100_000, "big"),
}


def cap():
    for kind, most in CAPS.items():
        resource.setrlimit(kind, (most, most))


@pytest.mark.parametrize("case", CASES)
def test_a_refusal_states_the_limit(case, tmp_path):
    command, content, stated = CASES[case]
    folder = shutil.copytree(SAMPLES, tmp_path / "samples")
    (folder / "big").write_text(content + "\n", encoding="utf-8")
    program = f"'{sys.executable}' -m treemt {command}"
    result = subprocess.run(program, shell=True, cwd=folder, preexec_fn=cap, capture_output=True, check=False)
    message = result.stderr.decode()
    assert result.returncode in (1, 2), message
    assert stated in message and "Traceback" not in message and len(message) < 1000
