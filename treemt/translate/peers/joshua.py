"""Load a `joshua.config`, with Joshua's own defaults and feature definitions."""

import logging
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy

from treemt.decode import Model
from treemt.errors import InputError, Location
from treemt.grammar import load_grammar
from treemt.grammar.formats.fields import UNNAMED, read_value
from treemt.grammar.table import RuleTable
from treemt.lm import LanguageModel, load_lm
from treemt.text import split_tokens
from treemt.text.reading import read_setting_lines
from treemt.translate.peers.cdec import Entry, PeerSettings
from treemt.translate.peers.grammars import PeerGrammar, limit_translations, with_peer_grammars
from treemt.translate.weights import read_weights
from treemt.translate.written import WORD_PENALTY

_OOV_PENALTY, _OOV_SCORE = "OOVPenalty", -100.0
_COMMENT = re.compile(r"(?<![^ \t])#.*")
_SUPPORTED = (
    "default-non-terminal feature-function goal-symbol lm mark-oovs num-translation-options oov-list "
    "pop-limit search threads num-parallel-decoders tm weights-file"
)
_OUTPUT = {"top-n": "--nbest", "use-unique-nbest": "--distinct", "output-format": "--format"}
_ONLY_IF_FALSE = {
    "include-align-index": "use --format json",
    "use-tree-nbest": "use --format derivation",
    "parse": "without it, 'treemt grammar parse' parses pairs",
    "lattice-decoding": "the input is text",
    "true-oovs-only": "any word may be copied",
    "lowercase": "use --lowercase",
}

logger = logging.getLogger(__name__)


def load_joshua_model(path: Path, weights: Mapping[str, float] | None) -> Model:
    """A setting that treemt cannot honour is refused by name. `weights` override the file's own."""
    config, own = _read_config(path)
    config.choice("search", ["cky"])
    for key, hint in _ONLY_IF_FALSE.items():
        if config.flag(key):
            raise config.error(key, f"is not supported; {hint}")
    if not config.entries["tm"]:
        raise InputError("no grammar is named; add a line 'tm = thrax ...'", Location(str(path)))
    files = [read_weights(config.file(entry)) for entry in config.entries["weights-file"][-1:]]
    functions, language_models = _read_feature_functions(config)
    unknown = _unknown_word_labels(config)
    model = Model(
        [],
        {**(files[0] if files else {}), **own, **(weights or {})},
        "",
        language_models,
        WORD_PENALTY if "WordPenalty" in functions else {},
        pass_through=tuple(unknown),
        pass_through_features={
            label: {_OOV_PENALTY: score} if _OOV_PENALTY in functions else {}
            for label, score in unknown.items()
        },
        pass_through_suffix="_OOV" * config.flag("mark-oovs"),
        pop_limit=config.count("pop-limit", 100, least=0) or None,
    )
    limit = config.count("num-translation-options", 20, least=0)
    grammars = [_read_grammar(config, entry, model, limit) for entry in config.entries["tm"]]
    if shaping := [f"{key} ({option})" for key, option in _OUTPUT.items() if config.entries[key]]:
        logger.warning("%s: options choose the output, in place of %s", path, ", ".join(shaping))
    return with_peer_grammars(model, grammars, config.text("goal-symbol", "GOAL").strip("[]"))


def _read_config(path: Path) -> tuple[PeerSettings, dict[str, float]]:
    """A line without `=` is a weight. Joshua disregards case, `-` and `_` in the name of a setting."""
    known = {key.replace("-", ""): key for key in (*_SUPPORTED.split(), *_OUTPUT, *_ONLY_IF_FALSE)}
    config, weights = PeerSettings(path), {}
    for number, line in enumerate(read_setting_lines(path), 1):
        line = _COMMENT.sub("", line)
        where, fields = Location(str(path), number), split_tokens(line)
        if not fields:
            continue
        written, sign, value = (part.strip() for part in line.partition("="))
        if not sign and len(fields) == 2:
            weights[fields[0]] = read_value(fields[1], where)
        elif not sign:
            raise InputError("expected a setting, written name = value, or a feature and its weight", where)
        elif key := known.get(re.sub("[-_]", "", written.lower())):
            config.entries[key].append(Entry(value, where))
        else:
            raise InputError(f"the setting {written} is not supported", where)
    return config, weights


def _read_feature_functions(config: PeerSettings) -> tuple[set[str], dict[str, LanguageModel]]:
    functions, models = set[str](), []
    for entry in config.entries["feature-function"]:
        match split_tokens(entry.value):
            case ["WordPenalty" | "OOVPenalty" as name]:
                functions.add(name)
            case ["LanguageModel" | "StateMinimizingLanguageModel", *fields]:
                options = _options(fields, {"lm_file", "lm_order", "lm_type", "minimizing"}, entry)
                models.append(_read_lm(config, entry, options.get("lm_file", ""), options.get("lm_order")))
            case _:
                known = "WordPenalty, OOVPenalty, LanguageModel and StateMinimizingLanguageModel"
                raise InputError(
                    f"feature function {entry.value!r} is not supported, only {known}", entry.location
                )
    for entry in config.entries["lm"]:
        if len(fields := split_tokens(entry.value)) != 6:
            raise InputError("expected 'lm = TYPE ORDER LEFT RIGHT CEILING FILE'", entry.location)
        models.append(_read_lm(config, entry, fields[5], fields[1]))
    return functions, {f"lm_{number}": model for number, model in enumerate(models)}


def _read_lm(config: PeerSettings, entry: Entry, file: str, order: str | None) -> LanguageModel:
    if not file:
        raise InputError("the language model needs -lm_file FILE", entry.location)
    model = load_lm(config.file(entry._replace(value=file)))
    if order is not None and read_value(order, entry.location) < model.order:
        raise InputError(f"an order below the model's own, {model.order}, is not supported", entry.location)
    return model


def _read_grammar(config: PeerSettings, entry: Entry, model: Model, limit: int) -> PeerGrammar:
    kind, *fields = split_tokens(entry.value) or [""]
    if kind not in ("thrax", "hiero"):
        raise InputError(f"tm = {kind} is not supported, only thrax and hiero", entry.location)
    if len(fields) == 3 and not fields[0].startswith("-"):
        fields = ["-owner", fields[0], "-maxspan", fields[1], "-path", fields[2]]
    if len(options := _options(fields, {"owner", "maxspan", "path"}, entry)) < 3:
        raise InputError("expected 'tm = thrax -owner NAME -maxspan N -path FILE'", entry.location)
    if not re.fullmatch(r"-1|[1-9][0-9]{0,8}", span := options["maxspan"]):
        raise InputError(f"-maxspan {span} should be a whole number above 0, or -1", entry.location)
    table = _owned(load_grammar(config.file(entry._replace(value=options["path"]))).table, options["owner"])
    table = limit_translations(table, model, limit, with_gaps=False)
    return PeerGrammar(table, None if span == "-1" else int(span), entry.location)


def _owned(table: RuleTable, owner: str) -> RuleTable:
    """Joshua reads an unnamed value as a cost, and names it after its grammar's owner."""
    signs = numpy.array([-1 if name.startswith(UNNAMED) else 1 for name in table.features], numpy.float32)
    names = [name.replace(UNNAMED, f"tm_{owner}_") for name in table.features]
    return replace(table, features=names, feature_values=table.feature_values * signs[table.feature_ids])


def _unknown_word_labels(config: PeerSettings) -> dict[str, float]:
    if not (fields := split_tokens(config.text("oov-list", ""))):
        return {config.text("default-non-terminal", "X").strip("[]"): _OOV_SCORE}
    shares = [read_value(text, config.entries["oov-list"][-1].location) for text in fields[1::2]]
    if len(fields) % 2 or min(shares) <= 0:
        raise config.error("oov-list", "should be labels, each followed by a probability")
    return {label.strip("[]"): math.log(share) for label, share in zip(fields[::2], shares, strict=True)}


def _options(fields: list[str], allowed: set[str], entry: Entry) -> dict[str, str]:
    for name in fields[::2]:
        if name[1:] not in allowed:
            raise InputError(f"the option {name} is not supported", entry.location)
    if len(fields) % 2:
        raise InputError(f"the option {fields[-1]} needs a value", entry.location)
    return {name[1:]: value for name, value in zip(fields[::2], fields[1::2], strict=True)}
