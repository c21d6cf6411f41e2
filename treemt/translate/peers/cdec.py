"""Load a `cdec.ini`, with cdec's own defaults and feature definitions."""

import logging
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from treemt.decode import Model
from treemt.decode.model import DEFAULT_POP_LIMIT
from treemt.errors import InputError, Location
from treemt.grammar import load_grammar
from treemt.lm import LanguageModel, load_lm
from treemt.text import split_tokens
from treemt.text.reading import read_setting_lines
from treemt.translate.peers.paths import find_named
from treemt.translate.weights import read_weights
from treemt.translate.written import WORD_PENALTY, glue_goal, labels_of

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


class Entry(NamedTuple):
    value: str
    location: Location


def load_cdec_model(path: Path, weights: Mapping[str, float] | None) -> Model:
    """A setting that treemt cannot honour is refused by name. `weights` replace the file's own."""
    ini = _read_ini(path)
    on_trees = ini.choice("formalism", ["scfg", "t2s"]) == "t2s"
    exhaustive = ini.choice("intersection_strategy", ["cube_pruning", "full"]) == "full"
    label = ini.text("scfg_default_nt", "X")
    grammars = [ini.file(entry) for entry in ini.entries["grammar"]]
    if not grammars:
        raise InputError("no grammar is named; add a line 'grammar=FILE'", Location(str(path)))
    per_word, lm_files = _read_feature_functions(ini)
    language_models: dict[str, LanguageModel] = {name: load_lm(file) for name, file in lm_files.items()}
    model = Model(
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
    if any(grammar.usage.takes_trees != on_trees for grammar in model.grammars):
        message = "tree-to-string rules need formalism=t2s, and it takes no others"
        raise InputError(message, ini.entries["grammar"][0].location)
    return _on_trees(ini, model) if on_trees else model


def _on_trees(ini: "PeerSettings", model: Model) -> Model:
    """Glue can only put the goal over the whole tree here, so the root may have any label."""
    for key in ini.entries:
        if ini.entries[key] and (key.startswith("scfg_") or key in ("goal", "add_pass_through_rules")):
            raise ini.error(key, "is not supported with formalism=t2s")
    labels = labels_of(model.grammars)
    return replace(model, goal=glue_goal(labels), glue=labels, span_limit=None, takes_trees=True)


def _read_weights(ini: "PeerSettings") -> dict[str, float]:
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


def _read_feature_functions(ini: "PeerSettings") -> tuple[dict[str, float], dict[str, Path]]:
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


def _read_ini(path: Path) -> "PeerSettings":
    ini = PeerSettings(path)
    for number, line in enumerate(read_setting_lines(path), 1):
        key, sign, value = (part.strip() for part in line.partition("#")[0].partition("="))
        where = Location(str(path), number)
        if key and not sign:
            raise InputError("expected a cdec setting, written name=value", where)
        if key and key not in _SUPPORTED:
            hint = f"; use {_OPTIONS_INSTEAD[key]}" if key in _OPTIONS_INSTEAD else ""
            raise InputError(f"the setting {key} is not supported{hint}", where)
        ini.entries[key].append(Entry(value, where))
    return ini


class PeerSettings:
    """The `name=value` lines of a cdec or Joshua configuration. The last one of a name counts."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.entries: dict[str, list[Entry]] = defaultdict(list)

    def text(self, key: str, default: str) -> str:
        return self.entries[key][-1].value if self.entries[key] else default

    def choice(self, key: str, allowed: list[str]) -> str:
        if (value := self.text(key, allowed[0]).lower()) not in allowed:
            raise self.error(key, f"is not supported, only {' or '.join(allowed)}")
        return value

    def flag(self, key: str) -> bool:
        if (value := _TRUTH.get(self.text(key, "false").lower() or "true")) is None:
            raise self.error(key, "should be true or false")
        return value

    def count(self, key: str, default: int, *, least: int = 1) -> int:
        if not (value := self.text(key, str(default))).isdecimal() or len(value) > 9 or int(value) < least:
            raise self.error(key, "should be a whole number" + " above 0" * least)
        return int(value)

    def file(self, entry: Entry) -> Path:
        return find_named(*entry)

    def error(self, key: str, complaint: str) -> InputError:
        value, location = self.entries[key][-1]
        return InputError(f"{key}={value} {complaint}", location)
