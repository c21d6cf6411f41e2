"""Load a `cdec.ini`, with cdec's own defaults and feature definitions."""

import logging
import math
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from treemt.decode import Model
from treemt.decode.model import DEFAULT_POP_LIMIT
from treemt.errors import InputError, Location
from treemt.experiment.weights import read_weights
from treemt.grammar import load_grammar
from treemt.lm import LanguageModel, load_lm
from treemt.text import read_lines, split_tokens

WORD_PENALTY = {"WordPenalty": -1 / math.log(10)}

_SUPPORTED = frozenset(
    {
        "add_pass_through_rules",
        "cubepruning_pop_limit",
        "feature_function",
        "formalism",
        "goal",
        "grammar",
        "intersection_strategy",
        "quiet",
        "scfg_default_nt",
        "scfg_max_span_limit",
        "scfg_no_hiero_glue_grammar",
        "weights",
    }
)
_OPTIONS_INSTEAD = {"k_best": "--nbest", "unique_k_best": "--distinct"}
_TRUTH = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}

logger = logging.getLogger(__name__)


class _Entry(NamedTuple):
    value: str
    location: Location


def load_cdec_model(path: Path, weights: Mapping[str, float] | None) -> Model:
    """A setting that treemt cannot honour is refused by name. `weights` replace the file's own."""
    ini = _Ini(path)
    ini.choice("formalism", ["scfg"])
    exhaustive = ini.choice("intersection_strategy", ["cube_pruning", "full"]) == "full"
    label = ini.text("scfg_default_nt", "X")
    grammars = [ini.file(entry) for entry in ini.entries["grammar"]]
    if not grammars:
        raise InputError("no grammar is named; add a line 'grammar=FILE'", Location(str(path)))
    per_word, lm_files = _read_feature_functions(ini)
    language_models: dict[str, LanguageModel] = {name: load_lm(file) for name, file in lm_files.items()}
    return Model(
        weights=_read_weights(ini) if weights is None else weights,
        goal=ini.text("goal", "S"),
        per_word=per_word,
        glue=() if ini.flag("scfg_no_hiero_glue_grammar") else (label,),
        pass_through=(label,) if ini.flag("add_pass_through_rules") else (),
        span_limit=ini.count("scfg_max_span_limit", 10),
        pop_limit=None if exhaustive else ini.count("cubepruning_pop_limit", DEFAULT_POP_LIMIT),
        grammars=[load_grammar(file) for file in grammars],
        language_models=language_models,
    )


def _read_weights(ini: "_Ini") -> dict[str, float]:
    if len(entries := ini.entries["weights"]) > 1:
        raise InputError(
            "a second weights file means a rescoring pass, which is not supported", entries[1].location
        )
    if entries:
        return read_weights(ini.file(entries[0]))
    if (beside := ini.path.with_name("weights")).is_file():
        logger.warning("%s names no weights; using %s", ini.path, beside)
        return read_weights(beside)
    raise InputError(
        "no weights are named; add a line 'weights=FILE', or use --weights", Location(str(ini.path))
    )


def _read_feature_functions(ini: "_Ini") -> tuple[dict[str, float], dict[str, Path]]:
    per_word: dict[str, float] = {}
    lm_files: dict[str, Path] = {}
    for entry in ini.entries["feature_function"]:
        match split_tokens(entry.value):
            case ["WordPenalty"]:
                per_word |= WORD_PENALTY
                continue
            case ["KLanguageModel", file]:
                name = "LanguageModel"
            case ["KLanguageModel", "-n", name, file] | ["KLanguageModel", file, "-n", name]:
                pass
            case _:
                known = "'WordPenalty' and 'KLanguageModel [-n NAME] FILE'"
                raise InputError(
                    f"feature function {entry.value!r} is not supported, only {known}", entry.location
                )
        if name in lm_files:
            raise InputError(f"two language models are called {name}; rename one with -n", entry.location)
        lm_files[name] = ini.file(entry._replace(value=file))
    return per_word, lm_files


class _Ini:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.entries: dict[str, list[_Entry]] = defaultdict(list)
        for number, line in enumerate(read_lines(path), 1):
            key, sign, value = (part.strip() for part in line.partition("#")[0].partition("="))
            where = Location(str(path), number)
            if key and not sign:
                raise InputError("expected a cdec setting, written name=value", where)
            if key and key not in _SUPPORTED:
                hint = f"; use {_OPTIONS_INSTEAD[key]}" if key in _OPTIONS_INSTEAD else ""
                raise InputError(f"the setting {key} is not supported{hint}", where)
            self.entries[key].append(_Entry(value, where))

    def text(self, key: str, default: str) -> str:
        return self.entries[key][-1].value if self.entries[key] else default

    def choice(self, key: str, allowed: list[str]) -> str:
        if (value := self.text(key, allowed[0]).lower()) not in allowed:
            raise self._error(key, f"is not supported, only {' or '.join(allowed)}")
        return value

    def flag(self, key: str) -> bool:
        if (value := _TRUTH.get(self.text(key, "false").lower() or "true")) is None:
            raise self._error(key, "should be true or false")
        return value

    def count(self, key: str, default: int) -> int:
        if not (value := self.text(key, str(default))).isdecimal() or len(value) > 9 or not int(value):
            raise self._error(key, "should be a whole number above 0")
        return int(value)

    def file(self, entry: _Entry) -> Path:
        """Try the working directory, as cdec does; then the ini's folder and its parent; also with `.gz`."""
        for folder in (Path(), self.path.parent, self.path.resolve().parent.parent):
            for name in (entry.value, f"{entry.value}.gz"):
                if (folder / name).is_file():
                    return folder / name
        raise InputError(f"cannot find {entry.value}, here or beside this file", entry.location)

    def _error(self, key: str, complaint: str) -> InputError:
        value, location = self.entries[key][-1]
        return InputError(f"{key}={value} {complaint}", location)
