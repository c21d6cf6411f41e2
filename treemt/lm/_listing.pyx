"""Turn listed n-grams (see `listing.py`) into the hash table of `_ngrams.pxd`, or into ARPA lines."""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int32_t, uint64_t
from libcpp.string cimport string
from libcpp.vector cimport vector

from treemt.lm._ngrams cimport (
    EXTENDS_LEFT, EXTENDS_RIGHT, MAX_ORDER, Entry, Ngrams, extend_key, slot_for, without_flags,
)
from treemt.text._arrays cimport address

import numpy

from treemt.lm._ngrams import ENTRY


cdef enum:
    DECIMALS = 7


cdef struct Listed:
    int32_t context
    int32_t suffix
    int32_t word
    float probability
    float backoff


cdef struct Level:
    const Listed* ngrams
    size_t size


LISTED = numpy.dtype(
    [("context", "i4"), ("suffix", "i4"), ("word", "i4"), ("probability", "f4"), ("backoff", "f4")]
)


cdef vector[Level] levels_of(object arrays) except *:
    cdef vector[Level] levels
    for array in arrays:
        levels.push_back(Level(<const Listed*>address(array, LISTED), len(array)))
    return levels


def hash_ngrams(arrays):
    """The `unigrams` and `slots` of a LanguageModel."""
    cdef vector[Level] levels = levels_of(arrays)
    unigrams = numpy.zeros(len(arrays[0]), ENTRY)
    slots = numpy.zeros(2 * sum(map(len, arrays[1:])) + 1, ENTRY)
    cdef Ngrams table = Ngrams(
        <Entry*>address(unigrams, ENTRY), <Entry*>address(slots, ENTRY), len(slots), levels.size()
    )
    cdef vector[uint64_t] keys
    cdef int level
    with nogil:
        for level in range(table.order):
            lengthen_keys(levels, level, keys)
            if level + 1 < table.order:
                flag_extended(levels[level + 1], keys)
            enter(&table, levels[level], level == 0, keys)
    return unigrams, slots


cdef int lengthen_keys(const vector[Level]& levels, int level, vector[uint64_t]& keys) except -1 nogil:
    """Replace the keys of the level below with those of this one."""
    cdef vector[uint64_t] longer
    cdef int32_t words[MAX_ORDER]
    cdef size_t number
    longer.resize(levels[level].size)
    for number in range(levels[level].size):
        spell(levels, level, number, words)
        longer[number] = extend_key(
            without_flags(keys[levels[level].ngrams[number].suffix]) if level else 0, words[0]
        )
    keys.swap(longer)
    return 0


cdef void flag_extended(Level longer, vector[uint64_t]& keys) noexcept nogil:
    cdef size_t number
    for number in range(longer.size):
        keys[longer.ngrams[number].context] |= EXTENDS_RIGHT
        keys[longer.ngrams[number].suffix] |= EXTENDS_LEFT


cdef void enter(Ngrams* table, Level level, bint by_word, const vector[uint64_t]& keys) noexcept nogil:
    cdef size_t number
    cdef Entry* entry
    for number in range(level.size):
        entry = &table.unigrams[number] if by_word else slot_for(table, without_flags(keys[number]))
        entry[0] = Entry(keys[number], level.ngrams[number].probability, level.ngrams[number].backoff)


cdef inline void spell(const vector[Level]& levels, int level, int32_t number, int32_t* words) noexcept nogil:
    while level >= 0:
        words[level] = levels[level].ngrams[number].word
        number = levels[level].ngrams[number].context
        level -= 1


@cython.final
cdef class ArpaFormatter:
    cdef object arrays  # Keeps `levels` alive.
    cdef vector[Level] levels
    cdef vector[string] spellings
    cdef string text

    def __init__(self, words, arrays):
        self.arrays = arrays
        self.levels = levels_of(arrays)
        self.spellings = [word.encode() for word in words]

    def lines(self, int level, size_t start, size_t end):
        """The lines of some n-grams of `level + 1` words."""
        cdef size_t number
        self.text.clear()
        for number in range(start, min(end, self.levels.at(level).size)):
            self.add_line(level, number)
        return self.text.decode("utf-8")

    cdef int add_line(self, int level, size_t number) except -1:
        cdef int32_t words[MAX_ORDER]
        cdef int at
        spell(self.levels, level, number, words)
        self.add_number(self.levels[level].ngrams[number].probability)
        for at in range(level + 1):
            self.text.push_back(c' ' if at else c'\t')
            self.text.append(self.spellings[words[at]])
        if level + 1 < <int>self.levels.size():
            self.text.push_back(c'\t')
            self.add_number(self.levels[level].ngrams[number].backoff)
        self.text.push_back(c'\n')
        return 0

    cdef int add_number(self, double value) except -1:
        """Fixed point without trailing zeros. Unlike printf, this is quick and ignores the locale."""
        cdef char[32] letters
        cdef int start = sizeof(letters), decimals = DECIMALS
        cdef uint64_t digits = <uint64_t>(fabs(value) * 10.0 ** <int>DECIMALS + 0.5)
        if digits and value < 0:
            self.text.push_back(c'-')
        while decimals and digits % 10 == 0:
            digits //= 10
            decimals -= 1
        while digits or decimals >= 0:
            start -= 1
            letters[start] = c'0' + digits % 10
            digits //= 10
            decimals -= 1
            if decimals == 0:
                start -= 1
                letters[start] = c'.'
        self.text.append(&letters[start], sizeof(letters) - start)
        return 0
