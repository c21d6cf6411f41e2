"""Alignment error rate (Och and Ney 2003)."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from treemt.errors import InputError, Location
from treemt.text import Source, source_name
from treemt.text.links import Link, read_links
from treemt.text.parallel import in_step


class Gold(NamedTuple):
    """The right links of one pair. A sure link counts as possible too."""

    sure: Iterable[Link]
    possible: Iterable[Link] = ()


class AlignmentScore(NamedTuple):
    """Shares from 0 to 1. Precision is against the possible links, and recall against the sure ones."""

    error_rate: float
    precision: float
    recall: float


def read_gold(path: Source, encoding: str | None = None) -> list[Gold]:
    """Read a file of sure links, `0-0`, and possible ones, `0?1` or `0p1`."""
    name = source_name(path)
    if not Path(path).is_file() and (name == "<stdin>" or Path(path).exists()):
        raise InputError("gold links are read twice, so they must be in a file", Location(name))
    both = in_step(read_links(path, encoding), read_links(path, encoding, possible=True), (name, name))
    return [Gold(*links) for links in both]


def score_links(
    links: Iterable[Iterable[Link]], gold: Iterable[Gold], names: tuple[str, str] = ("<links>", "<gold>")
) -> AlignmentScore:
    """Counts are summed over all pairs before dividing."""
    proposed = wanted = sure_hits = possible_hits = 0
    for found, right in in_step(map(set, links), gold, names):
        sure = set(right.sure)
        proposed += len(found)
        wanted += len(sure)
        sure_hits += len(found & sure)
        possible_hits += len(found & sure.union(right.possible))
    return AlignmentScore(
        1 - _share(sure_hits + possible_hits, proposed + wanted),
        _share(possible_hits, proposed),
        _share(sure_hits, wanted),
    )


def _share(part: int, whole: int) -> float:
    return part / whole if whole else 1.0
