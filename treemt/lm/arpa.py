"""Read ARPA files as SRILM, IRSTLM and KenLM write them."""

import re
from collections.abc import Iterator

from treemt.errors import InputError, Location
from treemt.lm._arpa import ArpaScanner
from treemt.lm._builder import UNSEEN, NgramBuilder
from treemt.lm._ngrams import ORDER_LIMIT
from treemt.lm.model import MARKERS, LanguageModel
from treemt.text._vocabulary import Vocabulary
from treemt.text.reading import Source, read_blocks, source_name

_COUNT = re.compile(r"ngram\s+(\d{1,9})\s*=\s*(\d{1,18})")
_MOST_RESERVED = 1 << 24  # A damaged header must not claim all memory; the table grows as needed.


def read_arpa(source: Source, encoding: str | None = None) -> LanguageModel:
    """Load an ARPA file, compressed or not."""
    return _ArpaFile(source, encoding).read()


class _ArpaFile:
    def __init__(self, source: Source, encoding: str | None) -> None:
        self._path = source_name(source)
        self._vocabulary = Vocabulary()
        for marker in MARKERS:
            self._vocabulary.add(marker)
        self._scanner = ArpaScanner(self._path, self._vocabulary)
        self._marks: Iterator[str] = (
            line for block in read_blocks(source, encoding) for line in self._scanner.scan(block.encode())
        )

    def read(self) -> LanguageModel:
        counts, mark = self._read_header()
        order = len(counts)
        builder = NgramBuilder(order, min(sum(counts[1:]), _MOST_RESERVED))
        for length, count in enumerate(counts, 1):
            if mark == f"\\{length}-grams:":
                self._scanner.start_section(builder, length)
                mark = self._next_mark()
                if (found := self._scanner.count) != count:
                    raise self._error(f"the header promises {count:,} {length}-grams, but {found:,} follow")
            elif count:
                raise self._error(f"expected \\{length}-grams: here")
        if mark != "\\end\\":
            raise self._error("expected \\end\\ here")
        unigrams, slots = builder.arrays()
        if len(unigrams) < len(MARKERS):
            raise self._error("the model has no words")
        unknown, end = MARKERS.index("<unk>"), MARKERS.index("</s>")
        if unigrams[end]["probability"] == UNSEEN:  # IRSTLM may leave </s> out.
            unigrams[end] = unigrams[unknown]
        return LanguageModel(order, self._vocabulary.words(), unigrams, slots)

    def _read_header(self) -> tuple[list[int], str]:
        for mark in self._marks:
            if mark == "\\data\\":
                break
            if mark.startswith(("blmt", "Qblmt", "iARPA")):
                raise self._error("this is another toolkit's own form of a model; give its ARPA file")
        else:
            raise InputError("not an ARPA file: it has no \\data\\ line", Location(self._path))
        counts: list[int] = []
        while match := _COUNT.fullmatch(mark := self._next_mark()):
            if int(match[1]) != len(counts) + 1:
                raise self._error(f"expected the count of {len(counts) + 1}-grams here")
            counts.append(int(match[2]))
        if not counts or not counts[0]:
            raise self._error("expected a line such as 'ngram 1=100' after \\data\\")
        if len(counts) > ORDER_LIMIT:
            raise self._error(f"the model's order is {len(counts)}; the limit is {ORDER_LIMIT}")
        return counts, mark

    def _next_mark(self) -> str:
        if (mark := next(self._marks, None)) is None:
            raise self._error("the file stops before \\end\\; it was probably cut short")
        return mark

    def _error(self, message: str) -> InputError:
        return InputError(message, Location(self._path, self._scanner.line_number))
