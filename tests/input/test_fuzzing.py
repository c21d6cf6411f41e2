"""A seeded sample of what `fuzzing.py` tries."""

import pytest
from fuzzing import is_accepted, targets

TRIES = 20
FORGIVING = {"text.de", "text.en"}  # Almost anything is a text.
BY_FILE = {target.file: target for target in reversed(targets())}
GROUPS = sorted({file.rpartition("/")[2] for file in BY_FILE})


@pytest.mark.parametrize("name", GROUPS)
def test_a_damaged_file_is_read_or_refused(name, tmp_path):
    chosen = [target for file, target in BY_FILE.items() if file.rpartition("/")[2] == name]
    outcomes = {is_accepted(chosen[seed % len(chosen)], seed, tmp_path) for seed in range(TRIES)}
    assert False in outcomes or name in FORGIVING
