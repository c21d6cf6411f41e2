"""Build and re-estimate the tables of `_pairs.pxd`."""

from libc.math cimport exp
from libc.stdint cimport int32_t, int64_t
from libcpp.vector cimport vector

from treemt.align._text cimport LONGEST, ONE, STEMS, WORDS, Text, Word, view_text, word_at
from treemt.text._arrays cimport address, copy_to_array

import numpy

ENTRY = numpy.dtype([("target", "i4"), ("probability", "f4", (2,))])
LONGEST_PIECE = LONGEST
COUNT_OF_ONE = ONE


def cooccurrences(text, sizes, stems=None):
    """Row starts and targets of the stems that share a piece; or, given their table, of the words."""
    cdef Text view = view_text(text)
    cdef int level = STEMS if stems is None else WORDS
    cdef Pairs allowed
    if stems is not None:
        allowed = view_pairs(stems)
    cdef vector[vector[int32_t]] places = vector[vector[int32_t]](<size_t>sizes[0])
    cdef vector[int32_t] stem_of = vector[int32_t](<size_t>sizes[0])
    cdef vector[int32_t] seen_with = vector[int32_t](<size_t>sizes[1], -1)
    cdef vector[int32_t] targets
    cdef vector[int64_t] starts = [0]
    cdef int32_t piece, source, position
    cdef Word word
    cdef Row row
    for piece in range(len(text.pieces)):
        for position in range(view.pieces[piece].length[0]):
            word = word_at(&view, piece, 0, position)
            source = word.number[level]
            stem_of[source] = word.number[STEMS]
            if places[source].empty() or places[source].back() != piece:
                places[source].push_back(piece)
    for source in range(<int32_t>places.size()):
        if level == WORDS:
            row = row_of(&allowed, stem_of[source])
        for piece in places[source]:
            for position in range(view.pieces[piece].length[1]):
                word = word_at(&view, piece, 1, position)
                if seen_with[word.number[level]] != source:
                    seen_with[word.number[level]] = source
                    if level == STEMS or entry_of(&row, word.number[STEMS]) >= 0:
                        targets.push_back(word.number[level])
        starts.push_back(targets.size())
    return (
        copy_to_array(starts.data(), starts.size(), "int64"),
        copy_to_array(targets.data(), targets.size(), "int32"),
    )


def fill_slots(table):
    """No row may have a target twice."""
    cdef Pairs pairs = view_pairs(table)
    cdef int32_t source
    cdef Row row
    for source in range(len(table.starts) - 1):
        row = row_of(&pairs, source)
        while not fill_row(&row, pairs.starts[source], pairs.starts[source + 1]):
            row.seed += 1
        row.slots[-1] = row.seed


cdef bint fill_row(Row* row, int32_t first, int32_t last) noexcept nogil:
    cdef int32_t entry
    cdef uint32_t at
    for at in range(row.size):
        row.slots[at] = -1
    for entry in range(first, last):
        if not place(row, entry):
            return False
    for at in range(row.size):
        row.slots[at] = max(row.slots[at], first)
    return True


cdef bint place(Row* row, int32_t entry) noexcept nogil:
    """Take a slot, and send whatever was there to its other one. Give up if that goes round in circles."""
    cdef Homes homes = homes_of(row, row.entries[entry].target)
    cdef uint32_t at = homes.first if row.slots[homes.first] < 0 else homes.second
    for _ in range(100):
        entry, row.slots[at] = row.slots[at], entry
        if entry < 0:
            return True
        homes = homes_of(row, row.entries[entry].target)
        at = homes.second if at == homes.first else homes.first
    return False


def find(table, const int32_t[::1] sources, const int32_t[::1] targets):
    """The entry of each pair, or -1."""
    cdef Pairs pairs = view_pairs(table)
    cdef Row row
    cdef Py_ssize_t at
    found = numpy.empty(len(sources), "int32")
    cdef int32_t[::1] entries = found
    for at in range(len(sources)):
        row = row_of(&pairs, sources[at])
        entries[at] = entry_of(&row, targets[at])
    return found


def normalize(table, counts, int target_count, double prior):
    """Set the probabilities to relative frequencies, or with a Dirichlet prior to their variational form."""
    cdef Pairs pairs = view_pairs(table)
    cdef const int64_t* count = <int64_t*>address(counts, "int64")
    cdef int32_t source, entry, source_count = len(table.starts) - 1
    cdef vector[double] by_source = vector[double](source_count), by_target = vector[double](target_count)
    cdef Entry* pair
    cdef size_t at
    for source in range(source_count):
        for entry in range(pairs.starts[source], pairs.starts[source + 1]):
            by_source[source] += count[2 * <size_t>entry]
            by_target[pairs.entries[entry].target] += count[2 * <size_t>entry + 1]
    for at in range(by_source.size()):
        by_source[at] = inverse_total(by_source[at], prior, target_count)
    for at in range(by_target.size()):
        by_target[at] = inverse_total(by_target[at], prior, source_count)
    for source in range(source_count):
        for entry in range(pairs.starts[source], pairs.starts[source + 1]):
            pair, at = pairs.entries + entry, 2 * <size_t>entry
            pair.probability[0] = weight(count[at], prior) * by_source[source]
            pair.probability[1] = weight(count[at + 1], prior) * by_target[pair.target]


cdef inline double inverse_total(double total, double prior, int outcomes) noexcept nogil:
    return 1 / weight(total, prior * outcomes) if total else 0


cdef inline double weight(double count, double prior) noexcept nogil:
    count /= <double>ONE
    return exp_digamma(count + prior) if prior else count


cdef inline double exp_digamma(double x) noexcept nogil:
    """About x - 1/2 above 1, and next to nothing far below it: this is what makes the prior sparse."""
    cdef double shift = 0
    if x < 0.02:
        return 0
    while x < 4:
        shift -= 1 / x
        x += 1
    x -= 0.5
    return (x + 1 / (24 * x) - 37 / (5760 * x * x * x)) * exp(shift)
