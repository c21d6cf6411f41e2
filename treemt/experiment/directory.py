"""A model directory: a manifest, and the files that it names. It holds no absolute path and no pickle."""

import json
import os
import re
import shutil
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from treemt.decode import Model, PhraseSearch
from treemt.errors import InputError, Location, TreemtError
from treemt.experiment.configuration import built
from treemt.experiment.frontend import Frontend, rule_set
from treemt.experiment.weights import read_weights
from treemt.experiment.written import WORDS, with_grammars
from treemt.grammar import load_grammar
from treemt.lm import load_lm
from treemt.parsers import ParserSettings, Pipeline
from treemt.text import Source, write_lines
from treemt.text.preparing import Preparer
from treemt.text.reading import read_text
from treemt.text.shipped import find_file, shipped_files
from treemt.text.syntax import quote, unquote
from treemt.trees.binarizing import Direction

MANIFEST = "manifest.json"
WEIGHTS = "weights.txt"
SOURCE_PREPARER = "source.json"
TARGET_PREPARER = "target.json"

_FORMAT, _VERSION = "treemt model", 1
_LINKED_FROM_BYTES = 1 << 20
_INCLUDE = re.compile(r'^([ \t]*include[ \t]+)("(?:\\.|[^"\\\n])*"|[\w./-]+)', re.MULTILINE)


@dataclass(frozen=True)
class Search:
    """The fields of `Model` that are plain data."""

    goal: str = "S"
    glue: tuple[str, ...] = ()
    pass_through: tuple[str, ...] = ()
    span_limit: int | None = None
    pop_limit: int | None = None
    labels_per_span: int | None = None
    label_pop_limit: int | None = None
    any_label: str | None = None
    takes_trees: bool = False
    phrases: PhraseSearch | None = None


@dataclass(frozen=True)
class Manifest:
    """File names are relative to the directory. A language model's feature is its file's stem."""

    kind: str
    grammars: tuple[str, ...]
    language_models: tuple[str, ...]
    search: Search
    rules: str | None = None
    parser: ParserSettings | None = None
    binarize: Direction | None = None
    """Of the trees that the grammar was learned from."""
    pairs: str | None = None
    """The aligned training pairs. Only explanations read them."""


def is_model_directory(path: Source) -> bool:
    return (Path(path) / MANIFEST).is_file()


def names_directory(name: Source) -> bool:
    """A folder that merely shares its name with a shipped grammar does not hide it."""
    return Path(name).is_dir() and (is_model_directory(name) or str(name) not in shipped_files("grammars"))


def write_manifest(manifest: Manifest, folder: Path, training: Mapping[str, Any]) -> None:
    """`training` records the settings for the reader; nothing depends on it."""
    record = {"format": _FORMAT, "version": _VERSION, **asdict(manifest), "training": training}
    write_lines([json.dumps(record, indent=2, ensure_ascii=False)], folder / MANIFEST)


def read_manifest(folder: Path) -> Manifest:
    if not is_model_directory(folder):
        raise InputError(f"not a model directory: it has no {MANIFEST}", Location(str(folder)))
    where = Location(str(folder / MANIFEST))
    try:
        record = json.loads(read_text(folder / MANIFEST))
        if record.pop("format") != _FORMAT:
            raise ValueError("another format")
        if (version := record.pop("version")) > _VERSION:
            raise InputError(f"this model is format version {version}; upgrade treemt")
        record.pop("training", None)
        return built(Manifest, record)
    except (AttributeError, LookupError, RecursionError, TypeError, ValueError):
        raise InputError("the manifest is cut short or damaged", where) from None
    except InputError as error:
        raise InputError(error.message, where) from None


def read_model(folder: Path) -> Model:
    manifest = read_manifest(folder)
    for name in manifest.grammars:
        if not (folder / name).is_file():
            raise InputError(f"the model lacks its grammar {name}", Location(str(folder)))
    grammars = [load_grammar(folder / name) for name in manifest.grammars]
    model = Model(
        grammars[:1],
        read_weights(folder / WEIGHTS),
        language_models={Path(name).stem: load_lm(folder / name) for name in manifest.language_models},
        per_word={WORDS: 1},
        **vars(manifest.search),
    )
    return with_grammars(model, grammars[1:])


def read_frontend(folder: Path) -> Frontend:
    manifest = read_manifest(folder)
    parser = manifest.parser
    if parser and parser.model and (folder / parser.model).exists():
        parser = replace(parser, model=str((folder / parser.model).absolute()))
    return Frontend(
        Preparer.load(folder / SOURCE_PREPARER),
        rule_set(folder / manifest.rules) if manifest.rules else None,
        Pipeline(parser) if parser else None,
        manifest.search.takes_trees,
        manifest.binarize,
    )


def bundle_rules(rules: Source) -> dict[str, str]:
    """The text of a rule file and of all that it includes, by names that stand side by side; itself first."""
    rule_set(rules)  # Faults are best reported in the user's own files.
    names: dict[Path, str] = {}
    texts: dict[str, str] = {}

    def add(path: Path) -> str:
        if path.resolve() not in names:
            name = (
                f"{path.stem}.rules"
                if f"{path.stem}.rules" not in texts
                else f"{path.stem}-{len(texts)}.rules"
            )
            names[path.resolve()], texts[name] = name, ""

            def include(line: re.Match[str]) -> str:
                target = unquote(line[2]) if line[2].startswith('"') else line[2]
                return line[1] + quote(add(find_file(target, "rules", path.parent)))

            texts[name] = _INCLUDE.sub(include, read_text(path))
        return names[path.resolve()]

    add(find_file(rules, "rules"))
    return texts


def place(source: Path, destination: Path) -> None:
    """Copy a file; a large one, which nothing edits in place, is hard-linked where the system can."""
    destination.unlink(missing_ok=True)
    try:
        if source.stat().st_size >= _LINKED_FROM_BYTES:
            os.link(source, destination)
            return
    except OSError:
        pass
    shutil.copyfile(source, destination)


def check_destination(folder: Path, *, overwrite: bool) -> None:
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        if not is_model_directory(folder):
            raise TreemtError(f"{folder} exists and is not a model; choose another name")
        if not overwrite:
            raise TreemtError(f"{folder} is a model already; choose another name, or use --force")


def publish(files: Mapping[str, Path], folder: Path, scratch: Path) -> None:
    """Make `folder` of these files in one step, replacing what `check_destination` allowed."""
    draft, old = scratch / "model.partial", scratch / "model.old"
    try:
        for leftover in (draft, old):
            shutil.rmtree(leftover, ignore_errors=True)
        draft.mkdir(parents=True)
        folder.parent.mkdir(parents=True, exist_ok=True)
        for name, path in files.items():
            place(path, draft / name)
        if folder.exists():
            folder.rename(old)
        draft.rename(folder)
        shutil.rmtree(old, ignore_errors=True)
    except OSError as error:
        raise TreemtError(f"cannot write {folder}: {error.strerror or error}") from None
