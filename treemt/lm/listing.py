"""A model whose n-grams can be listed. A `LanguageModel` alone keeps only their hashes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy
from numpy.typing import NDArray

from treemt.lm._listing import LISTED, ArpaFormatter, Level, Window
from treemt.lm._ngrams import ENTRY
from treemt.lm.model import LanguageModel
from treemt.lm.shelf import NamedShelf
from treemt.text import Source, open_output
from treemt.workers import Workers

_LINES_AT_ONCE = 1 << 14
_ENTRIES_AT_ONCE = 1 << 19
_WINDOW_SLOTS = 1 << 19


@dataclass(frozen=True, eq=False)
class NgramListing:
    """The n-grams, as places in the text. They are gathered one length at a time. Kernels trust them."""

    words: Sequence[str]
    sizes: Sequence[int]
    """The number of n-grams of each length."""
    text: NDArray[numpy.int32]
    unigrams: NDArray[numpy.void]
    shelf: NamedShelf
    """As `Smoother.smooth` leaves it."""
    allowance: int
    workers: Workers

    def level(self, number: int) -> Level:
        """The n-grams of `number + 1` words."""
        if number == 0:
            return Level(numpy.arange(len(self.words), dtype=numpy.int32), self.unigrams, 1)
        level = Level(self.text, numpy.zeros(len(self.text), LISTED), number + 1)
        for rows in self.shelf.get(("ngrams", number)):
            level.mark_ngrams(rows)
        for rows in self.shelf.get(("contexts", number)):
            level.mark_contexts(rows)
        return level

    def slot_count(self) -> int:
        return 2 * sum(self.sizes[1:]) + 1

    def unigram_entries(self) -> NDArray[numpy.void]:
        return self.level(0).entries(0, len(self.words))

    def slots(self) -> Iterator[NDArray[numpy.void]]:
        """The hash table, a window at a time. What runs off the end of one enters the next."""
        total = self.slot_count()
        count = max(total // _WINDOW_SLOTS, 1)
        windows = [Window(total, count, number) for number in range(count)]
        shelf = NamedShelf(self.allowance, self.workers)
        for number in range(1, len(self.sizes)):
            _sort_into_windows(self.level(number), windows[0], shelf)
        _, carried = windows[-1].filled(shelf.get(count - 1), numpy.zeros(0, ENTRY))
        for number, window in enumerate(windows):
            slots, carried = window.filled(shelf.pop(number), carried)
            yield slots


def _sort_into_windows(level: Level, window: Window, shelf: NamedShelf) -> None:
    for start in range(0, len(level), _ENTRIES_AT_ONCE):
        for number, entries in enumerate(window.divide(level.entries(start, start + _ENTRIES_AT_ONCE))):
            shelf.put(number, entries)


class EstimatedModel(LanguageModel):
    """A language model that can also be written as ARPA."""

    def __init__(self, listing: NgramListing) -> None:
        slots, filled = numpy.empty(listing.slot_count(), ENTRY), 0
        for window in listing.slots():
            slots[filled : filled + len(window)] = window
            filled += len(window)
        super().__init__(len(listing.sizes), listing.words, listing.unigram_entries(), slots)
        self.listing = listing


def write_arpa(model: EstimatedModel | NgramListing, destination: Source = "-") -> None:
    """Write an ARPA file, compressed if its name says so."""
    listing = model.listing if isinstance(model, EstimatedModel) else model
    formatter = ArpaFormatter(listing.words, len(listing.sizes))
    with open_output(destination) as output:
        output.write("\\data\\\n")
        output.writelines(f"ngram {length}={size}\n" for length, size in enumerate(listing.sizes, 1))
        for number in range(len(listing.sizes)):
            output.write(f"\n\\{number + 1}-grams:\n")
            output.writelines(_lines(formatter, listing.level(number)))
        output.write("\n\\end\\\n")


def _lines(formatter: ArpaFormatter, level: Level) -> Iterator[str]:
    for start in range(0, len(level), _LINES_AT_ONCE):
        yield formatter.lines(level, start, start + _LINES_AT_ONCE)
