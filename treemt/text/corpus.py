"""Corpora as flat arrays of word numbers: the form that training kernels take."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Self

import numpy
from numpy.typing import NDArray

from treemt.errors import Location
from treemt.text.links import Link, check_links
from treemt.text.parallel import check_same_length


@dataclass(frozen=True, eq=False)
class Corpus:
    """Sentence n is `tokens[starts[n]:starts[n + 1]]`. Words are numbered in order of first appearance."""

    words: Sequence[str]
    tokens: NDArray[numpy.int32]
    starts: NDArray[numpy.int64]
    name: str = "<text>"

    @classmethod
    def of(cls, sentences: Iterable[Sequence[str]], name: str = "<text>") -> Self:
        numbers = _Numbering()
        tokens, starts = array("i"), array("q", [0])
        for sentence in sentences:
            tokens.extend(map(numbers.__getitem__, sentence))
            starts.append(len(tokens))
        return cls(list(numbers), numpy.array(tokens, numpy.int32), numpy.array(starts, numpy.int64), name)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, number: int) -> list[str]:
        return [
            self.words[word] for word in self.tokens[self.starts[number] : self.starts[number + 1]].tolist()
        ]

    def __iter__(self) -> Iterator[list[str]]:
        return map(self.__getitem__, range(len(self)))

    def lengths(self) -> NDArray[numpy.int64]:
        return numpy.diff(self.starts)


@dataclass(frozen=True, eq=False)
class Bitext:
    """Two corpora of the same length. Training skips a pair with an empty side, without shifting a line."""

    source: Corpus
    target: Corpus

    def __post_init__(self) -> None:
        check_same_length((len(self.source), len(self.target)), (self.source.name, self.target.name))

    def __len__(self) -> int:
        return len(self.source)


@dataclass(frozen=True, eq=False)
class Alignments:
    """The links of pair n are the rows `pairs[starts[n]:starts[n + 1]]`: (source, target), sorted."""

    pairs: NDArray[numpy.int32]
    starts: NDArray[numpy.int64]
    name: str = "<links>"

    @classmethod
    def of(cls, sentences: Iterable[Iterable[Link]], name: str = "<links>") -> Self:
        positions, starts = array("i"), array("q", [0])
        for links in sentences:
            positions.extend(chain.from_iterable(sorted(set(links))))
            starts.append(len(positions) // 2)
        return cls(numpy.array(positions, numpy.int32).reshape(-1, 2), numpy.array(starts, numpy.int64), name)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, number: int) -> list[Link]:
        return [(i, j) for i, j in self.pairs[self.starts[number] : self.starts[number + 1]].tolist()]

    def __iter__(self) -> Iterator[list[Link]]:
        for start, end in pairwise(self.starts.tolist()):
            yield [(i, j) for i, j in self.pairs[start:end].tolist()]

    def check(self, bitext: Bitext) -> None:
        """Refuse links that do not fit the text. Kernels rely on this."""
        check_same_length((len(bitext), len(self)), (bitext.source.name, self.name))
        sentence_of = numpy.repeat(numpy.arange(len(self)), numpy.diff(self.starts))
        for side, corpus in enumerate((bitext.source, bitext.target)):
            lengths, positions = corpus.lengths(), self.pairs[:, side]
            for number in sentence_of[(positions >= lengths[sentence_of]) | (positions < 0)][:1].tolist():
                check_links(self[number], side, int(lengths[number]), Location(self.name, number + 1))


class _Numbering(dict[str, int]):
    def __missing__(self, word: str) -> int:
        self[word] = number = len(self)
        return number
