"""GIZA++'s A3 files: a comment, the target sentence, and each source word with the targets that picked it."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from treemt.errors import InputError, Location
from treemt.text import Source, read_lines, source_name, split_tokens
from treemt.text.links import Link

_WORD = re.compile(r"[ \t]*([^ \t]+)[ \t]+\(\{((?:[ \t]+[0-9]{1,9})*)[ \t]+\}\)[ \t]*")


class GizaPair(NamedTuple):
    source: list[str]
    target: list[str]
    links: list[Link]
    """Sorted, from 0, source first. Links to NULL are left out."""


def read_giza(path: Source, encoding: str | None = None) -> Iterator[GizaPair]:
    """Yield the pairs in the file's order."""
    name = source_name(path)
    lines = enumerate(read_lines(path, encoding), 1)
    for number, heading in lines:
        if not heading.strip():
            continue
        if split_tokens(heading)[:3] != ["#", "Sentence", "pair"]:
            raise InputError(
                "expected '# Sentence pair' of a GIZA++ A3 file", Location(name, number, 1), heading
            )
        body = [line for _, line in islice(lines, 2)]
        if len(body) < 2:
            raise InputError("the file ends inside this sentence pair", Location(name, number))
        yield _pair(split_tokens(body[0]), body[1], Location(name, number + 2))


def _pair(target: list[str], line: str, where: Location) -> GizaPair:
    words: list[str] = []
    links, column = set(), 0
    while column < len(line) or not words:
        match = _WORD.match(line, column)
        if not match or (not words and match[1] != "NULL"):
            example = "word ({ 1 2 })" if words else "NULL ({ })"
            raise InputError(f"expected something like {example}", where._replace(column=column + 1), line)
        for position in map(int, match[2].split()):
            if not 1 <= position <= len(target):
                message = f"position {position} is out of range: the line above has {len(target)} words"
                raise InputError(message, where._replace(column=match.start(2) + 2), line)
            if words:
                links.add((len(words) - 1, position - 1))
        words.append(match[1])
        column = match.end()
    return GizaPair(words[1:], target, sorted(links))
