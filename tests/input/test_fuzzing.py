"""A seeded sample of what `fuzzing.py` tries."""

import json
import shutil
from pathlib import Path

import pytest
from fuzzing import is_accepted, targets

from treemt import TreemtError
from treemt.translate import Translator

TRIES = 20
FORGIVING = {"text.de", "text.en"}  # Almost anything is a text.
BY_FILE = {target.file: target for target in reversed(targets())}
GROUPS = sorted({file.rpartition("/")[2] for file in BY_FILE})


@pytest.mark.parametrize("name", GROUPS)
def test_a_damaged_file_is_read_or_refused(name, tmp_path):
    chosen = [target for file, target in BY_FILE.items() if file.rpartition("/")[2] == name]
    outcomes = {is_accepted(chosen[seed % len(chosen)], seed, tmp_path) for seed in range(TRIES)}
    assert False in outcomes or name in FORGIVING


def test_a_manifest_with_half_of_a_surrogate_pair_is_refused(tmp_path):
    model = shutil.copytree(Path(__file__).parents[1] / "formats" / "1" / "hiero", tmp_path / "model")
    manifest = json.loads((model / "manifest.json").read_bytes())
    manifest["search"]["any_label"] = "\ud800"
    (model / "manifest.json").write_text(json.dumps(manifest))
    with pytest.raises(TreemtError, match="manifest is cut short or damaged"):
        Translator(model)
