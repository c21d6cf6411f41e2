"""Read bitexts and test sets in whatever form they come. The form is detected from the content."""

import logging
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, islice

from treemt.errors import InputError, Location
from treemt.text.parallel import check_same_lines, in_step
from treemt.text.reading import Source, read_blocks, source_name
from treemt.text.tmx import read_tmx
from treemt.text.tokens import checked_lines
from treemt.text.wmt import SegmentTable, Side, read_sgml, read_wmt_xml

_PROLOGUE = re.compile(r"(?:\s+|<\?xml.*?\?>|<!--.*?-->|<!DOCTYPE(?:[^>\[]|\[.*?\])*+>)*+", re.DOTALL)
_ROOT = re.compile(r"<(tmx|dataset|mteval|srcset|refset|tstset)(\s+\w|>\s*<)", re.IGNORECASE)
_SEPARATORS = {"|||": re.compile(r"(?<![^ \t])\|\|\|(?![^ \t])"), "tab": re.compile("\t")}
_SAMPLE_LINES = 100

logger = logging.getLogger(__name__)


def read_segments(
    path: Source,
    side: Side = "source",
    *,
    name: str | None = None,
    languages: tuple[str, str] | None = None,
    encoding: str | None = None,
) -> Iterator[str]:
    """The lines of plain text, or one side of a WMT SGML, WMT XML or TMX file.

    `name` picks a translator or system, where a side has several. `languages` are TMX's source and target.
    """
    file = _File(path, languages, encoding)
    yield from _choose(file.versions(side), side, name, file.name)


def read_references(
    paths: Sequence[Source], *, languages: tuple[str, str] | None = None, encoding: str | None = None
) -> list[list[str]]:
    """Every reference in these files, each as a list of lines; the lists are equally long."""
    references: list[list[str]] = []
    for path in paths:
        for lines in _File(path, languages, encoding).versions("reference").values():
            references.append(list(checked_lines(lines, source_name(path))))
            check_same_lines(references[0], references[-1], (source_name(paths[0]), source_name(path)))
    return references


def read_bitext(
    source: Source,
    target: Source | None = None,
    *,
    languages: tuple[str, str] | None = None,
    encoding: str | None = None,
) -> Iterator[tuple[str, str]]:
    """Pairs of lines from two files, or from one of TSV, `|||` lines, TMX or WMT XML.

    A fault, such as files of different lengths, is raised when reading reaches it.
    """
    file = _File(source, languages, encoding)
    if target is None and file.root == "tmx":
        yield from read_tmx(file.blocks, file.name, languages)
    elif target is None and not file.root:
        yield from _split_lines(file.lines(), file.name)
    else:
        other = file if target is None else _File(target, languages, encoding)
        sources = _choose(file.versions("source", strict=other is file), "source", None, file.name)
        targets = _choose(other.versions("reference", strict=other is file), "reference", None, other.name)
        yield from in_step(sources, targets, (file.name, other.name))


class _File:
    """An open file, whose root element is known: none for plain text."""

    def __init__(self, path: Source, languages: tuple[str, str] | None, encoding: str | None) -> None:
        self.name = source_name(path)
        self._languages = languages
        blocks = read_blocks(path, encoding)
        head = next(blocks, "")
        if head.lstrip().startswith("<?xml"):  # A pipe may have given no more than that line so far.
            head += next(blocks, "")
        prologue = _PROLOGUE.match(head)
        root = _ROOT.match(head, prologue.end() if prologue else 0)
        self.root = root[1].lower() if root else ""
        self.blocks = chain([head] if head else [], blocks)
        if not root and re.match(r"\s*<\?xml\s+version.*\?>\s*<", head):
            raise InputError("this XML is neither TMX nor a WMT test set", Location(self.name))

    def lines(self) -> Iterator[str]:
        return (line for block in self.blocks for line in block[:-1].split("\n"))

    def versions(self, side: Side, *, strict: bool = False) -> Mapping[str, Iterable[str]]:
        """Unless `strict`, an SGML file with one set serves as any side: test sets are used both ways."""
        if not self.root:
            return {"": self.lines()}
        if self.root == "tmx":
            return {
                "": (pair[side != "source"] for pair in read_tmx(self.blocks, self.name, self._languages))
            }
        if side not in self._table.sides and len(self._table.sides) == 1 and self.root != "dataset":
            side = side if strict else next(iter(self._table.sides))
        if versions := self._table.versions(side):
            return versions
        raise InputError(f"this test set has no {side}", Location(self.name))

    @cached_property
    def _table(self) -> SegmentTable:
        if self.root == "dataset":
            return read_wmt_xml(self.blocks, self.name)
        return read_sgml("".join(self.blocks), self.name)


def _choose(versions: Mapping[str, Iterable[str]], side: Side, name: str | None, path: str) -> Iterable[str]:
    first, names = next(iter(versions)), ", ".join(map(repr, versions))
    if name is not None and name in versions:
        return versions[name]
    if name is not None and (first or len(versions) > 1):
        raise InputError(f"there is no {side} named {name!r}; there are {names}", Location(path))
    if len(versions) > 1:
        if side != "reference":
            raise InputError(f"choose a {side} by name: {names}", Location(path))
        logger.warning("%s: of the references %s, only the first is used", path, names)
    return versions[first]


def _split_lines(lines: Iterator[str], path: str) -> Iterator[tuple[str, str]]:
    sample = list(islice(lines, _SAMPLE_LINES))
    fits = {
        name: sum(len(_sides(line, name)) == 2 for line in sample if line.strip()) for name in _SEPARATORS
    }
    separator = max(fits, key=fits.__getitem__)  # A tie goes to |||, as tabs may be mere space.
    if sample and all(side[:1] == side[-1:] == '"' for line in sample for side in _sides(line, separator)):
        logger.warning("%s: every field is in quotes, which are taken as part of the text", path)
    for number, line in enumerate(chain(sample, lines), 1):
        sides = _sides(line, separator) if line.strip(" \t") else ["", ""]
        if len(sides) != 2:
            found = f"one {separator}, not {len(sides) - 1}," if fits[separator] else "just one tab or |||"
            message = f"expected {found} between source and target"
            raise InputError(f"{message}; two files can hold any text", Location(path, number), line)
        yield sides[0], sides[1]


def _sides(line: str, separator: str) -> list[str]:
    sides = [side.strip(" \t") for side in _SEPARATORS[separator].split(line)]
    # Spreadsheets leave empty columns at the end.
    return sides[:2] if separator == "tab" and not any(sides[2:]) else sides
