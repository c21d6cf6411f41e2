"""Load grammar files in either notation, following their includes."""

import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from treemt.errors import InputError, Location
from treemt.grammar._hiero import HieroScanner
from treemt.grammar._table import TableBuilder
from treemt.grammar.grammar import Grammar
from treemt.grammar.language import Setting, read_number, read_statements
from treemt.grammar.rules import Rule
from treemt.grammar.table import add_rule, finish_table, load_table
from treemt.text.reading import Source, normalize, read_blocks
from treemt.text.shipped import find_file
from treemt.text.store import is_store
from treemt.text.syntax import Script

VERSION = 1
MAX_INCLUDE_DEPTH = 32

_FIRST_STATEMENT = re.compile(r"^[ \t]*([^#\s].*)", re.MULTILINE)
_BARS_BEFORE_ARROW = re.compile(r"((?![ \t]->[ \t]).)*?[ \t]\|\|\|[ \t]")


def load_grammar(name: Source, encoding: str | None = None) -> Grammar:
    """Load a file in the grammar language, a `|||` file, a model's rule store, or a shipped name."""
    path = find_file(name, "grammars")
    if is_store(path):
        return Grammar(load_table(path))
    loader = _Loader(encoding)
    loader.read_file(path)
    return loader.finish(str(path))


def parse_grammar(text: str, name: str = "<grammar>") -> Grammar:
    """Read a grammar from a string. `name` stands for its file in origins and messages."""
    loader = _Loader(None)
    loader.read(name, iter([normalize(text).replace("\r\n", "\n") + "\n"]))
    return loader.finish(name)


class _Chosen(NamedTuple):
    depth: int
    setting: Setting
    script: Script


class _Loader:
    def __init__(self, encoding: str | None) -> None:
        self._encoding = encoding
        self._builder = TableBuilder()
        self._seen: set[Path] = set()
        self._depth = 0
        self._first_lhs: str | None = None
        self._settings: dict[tuple[str, ...], _Chosen] = {}

    def read_file(self, path: Path) -> None:
        if path.resolve() not in self._seen:  # A second include, or a circle of them, adds nothing.
            self._seen.add(path.resolve())
            self.read(str(path), read_blocks(path, self._encoding))

    def read(self, name: str, blocks: Iterator[str]) -> None:
        head = ""
        while not (first := _FIRST_STATEMENT.search(head)) and (block := next(blocks, "")):
            head += block
        if first and _BARS_BEFORE_ARROW.match(first[1]):
            scanner = HieroScanner(name, self._builder)
            for block in chain([head], blocks):
                scanner.scan(block.encode())
            return
        script = Script(name, head + "".join(blocks))
        for statement in read_statements(script):
            if isinstance(statement, Rule):
                add_rule(self._builder, statement)
                self._first_lhs = self._first_lhs or statement.lhs
            else:
                self._apply(statement, script)

    def finish(self, name: str) -> Grammar:
        table = finish_table(self._builder)
        if not len(table):
            raise InputError("the grammar has no rules", Location(name))
        start, lm, weights = self._first_lhs, None, {}
        for _, (keyword, values, tokens), script in self._settings.values():
            if keyword == "start":
                start = values[0]
                if start not in table.labels or table.labels.index(start) not in table.lhs:
                    raise script.error(f"no rule has the start label {start} on its left", tokens[0])
            elif keyword == "lm":
                if not (lm := Path(script.path).parent / values[0]).is_file():
                    raise script.error("no such file beside the grammar", tokens[0])
            else:
                weights[values[0]] = read_number(script, tokens[1], values[1])
        return Grammar(table, start, weights, lm)

    def _apply(self, setting: Setting, script: Script) -> None:
        if setting.keyword == "version":
            if setting.values != [str(VERSION)]:
                message = f"this treemt reads version {VERSION} of the grammar language; upgrade it"
                raise script.error(message, setting.tokens[0])
        elif setting.keyword == "include":
            self._include(setting, script)
        else:
            key = (setting.keyword, *setting.values[:-1])
            earlier = self._settings.get(key)
            if earlier and earlier.script is script:
                raise script.error(f"the file sets '{' '.join(key)}' twice", setting.tokens[0])
            if not earlier or self._depth < earlier.depth:  # A file overrides those that it includes.
                self._settings[key] = _Chosen(self._depth, setting, script)

    def _include(self, setting: Setting, script: Script) -> None:
        if self._depth == MAX_INCLUDE_DEPTH:
            raise script.error(
                f"includes nest deeper than the limit of {MAX_INCLUDE_DEPTH}", setting.tokens[0]
            )
        try:
            path = find_file(setting.values[0], "grammars", Path(script.path).parent)
        except InputError as error:
            raise script.error(error.message, setting.tokens[0]) from None
        self._depth += 1
        self.read_file(path)
        self._depth -= 1
