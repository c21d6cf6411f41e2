"""Read a bitext of any form into arrays, without holding its lines."""

from array import array
from collections import defaultdict
from collections.abc import Iterator
from itertools import count

import numpy

from treemt.errors import Location
from treemt.text import Source, source_name, split_tokens
from treemt.text.bitexts import read_bitext
from treemt.text.corpus import Bitext, Corpus
from treemt.text.tokens import check_sentence_length


def load_bitext(
    source: Source,
    target: Source | None = None,
    *,
    lowercase: bool = False,
    languages: tuple[str, str] | None = None,
    encoding: str | None = None,
) -> Bitext:
    """Read tokenised text from two files, or from one that `read_bitext` knows."""
    names = source_name(source), source_name(source if target is None else target)
    numbers: defaultdict[str, int] = defaultdict(count().__next__)
    tokens, starts = array("i"), array("q", [0])

    def sources() -> Iterator[list[str]]:
        for line, pair in enumerate(read_bitext(source, target, languages=languages, encoding=encoding), 1):
            sides = [split_tokens(side.lower() if lowercase else side) for side in pair]
            for words, name in zip(sides, names, strict=True):
                check_sentence_length(len(words), Location(name, line))
            tokens.extend(map(numbers.__getitem__, sides[1]))
            starts.append(len(tokens))
            yield sides[0]

    first = Corpus.of(sources(), names[0])
    return Bitext(
        first, Corpus(list(numbers), numpy.array(tokens, "i4"), numpy.array(starts, "i8"), names[1])
    )
