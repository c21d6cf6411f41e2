"""Files of trees: detect the format, and give one tree for each sentence, whatever became of its parse."""

import logging
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Literal, TypeAlias

from treemt.errors import InputError, Location
from treemt.text import Source, source_name, write_lines
from treemt.text.reading import read_blocks
from treemt.trees import stts
from treemt.trees.brackets import leaves_tree_open, read_brackets
from treemt.trees.conllu import format_conllu, read_conllu
from treemt.trees.dependencies import Dependencies, generic_phrases
from treemt.trees.german import tiger_phrases
from treemt.trees.tree import Tree

Scheme: TypeAlias = Literal["auto", "tiger", "generic"]
"""How dependencies become phrases. `auto` is `tiger` for STTS tags and `generic` for others."""

_CONTENT = re.compile(r"^[ \t]*+[^#\n].*", re.MULTILINE)
_CONLLU_ROW = re.compile(r"[0-9][-.0-9]*\t")
_SHARED_TAGS = {"NN", "ADV"}  # STTS has them in common with Penn and universal tags.

logger = logging.getLogger(__name__)


def read_trees(source: Source, *, encoding: str | None = None, scheme: Scheme = "auto") -> Iterator[Tree]:
    """Yield a tree for each sentence of a file of brackets or CoNLL-U.

    A failed parse gives a flat tree, with no words if the file has none. A warning counts them.
    """
    name = source_name(source)
    count = failures = first_failure = 0
    for count, (tree, parsed) in enumerate(_read(read_blocks(source, encoding), name, scheme), 1):
        if not parsed:
            failures += 1
            first_failure = first_failure or count
        yield tree
    if failures:
        message = "%s: %d of %d sentences are blank or have no parse; the first is sentence %d"
        logger.warning(message, name, failures, count, first_failure)


def write_trees(
    trees: Iterable[Tree], destination: Source = "-", *, format: Literal["brackets", "conllu"] = "brackets"
) -> None:
    """Write brackets, one tree a line, or CoNLL-U. A sentence that was a blank line is one again."""
    if format == "conllu":
        lines: Iterable[str] = (line for n, tree in enumerate(trees, 1) for line in format_conllu(tree, n))
    else:
        lines = ("" if line == "()" else line for line in map(str, trees))
    write_lines(lines, destination)


def _read(blocks: Iterator[str], name: str, scheme: Scheme) -> Iterator[tuple[Tree, bool]]:
    opening, content = [], None
    for block in blocks:
        opening.append(block)
        if content := _CONTENT.search(block):
            break
    head = "".join(opening)
    lines = chain.from_iterable(block[:-1].split("\n") for block in chain(opening, blocks))
    if _CONLLU_ROW.match(content[0]) if content else "#" in head:
        yield from _to_phrases(read_conllu(lines, name), scheme)
    elif not content or content[0].lstrip(" \t").startswith("("):
        spread = any(map(leaves_tree_open, head.split("\n")))
        for tree in read_brackets(lines, Location(name, 1), spread=spread):
            yield tree, bool(tree.leaves())
    else:
        where = Location(name, head.split("\n").index(content[0]) + 1, 1)
        message = "expected trees, as brackets or as tab-separated CoNLL-U; plain text must be parsed first"
        raise InputError(message, where, content[0])


def _to_phrases(sentences: Iterable[Dependencies], scheme: Scheme) -> Iterator[tuple[Tree, bool]]:
    german = scheme == "tiger"
    for tokens, heads in sentences:
        if heads is None:
            yield Tree("ROOT" if tokens else "", tokens), False
            continue
        tags = {token.label for token in tokens} - _SHARED_TAGS
        is_stts = 2 * len(tags & stts.TAGS) > len(tags)
        if scheme == "auto" and tags:  # A sentence that shows nothing is taken like the one before.
            german = is_stts
        elif scheme == "tiger" and tags and not is_stts:
            for token in tokens:
                token.label = stts.guess_tag(token)
        yield (tiger_phrases if german else generic_phrases)(tokens, heads), True
