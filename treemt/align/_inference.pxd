# Protocol: `load` a piece, then `infer` each side. The chain is that of the side inferred last.

from libc.stdint cimport uint16_t, uint32_t, uint64_t

from treemt.align._fertility cimport Suitors
from treemt.align._grid cimport Direction, Grid
from treemt.align._hmm cimport BLOCK, Chain
from treemt.align._jumps cimport Moves
from treemt.align._pairs cimport Pairs
from treemt.align._text cimport LONGEST, WIDEST, Text, Word


cdef enum Stage:
    MODEL1
    MODEL2
    DIAGONAL
    HMM
    FERTILITY

cdef struct Match:  # Two words of a piece whose stems are in the table.
    uint16_t i
    uint16_t j
    uint32_t entry

cdef struct Workspace:
    Word words[2][LONGEST]
    uint64_t codes[2][LONGEST]  # Of the target's STEMS and WORDS.
    uint32_t candidates[LONGEST * LONGEST]
    Match matches[LONGEST * LONGEST + 1]
    int match_count
    float emissions[2][LONGEST * WIDEST]
    float posteriors[2][LONGEST * WIDEST + BLOCK]
    Grid grids[2]
    Chain chain
    Moves moves
    Suitors suitors


cdef class Inference:
    cdef object owners
    cdef Workspace* work
    cdef Text text
    cdef Pairs pairs[2]
    cdef bint has_words
    cdef Direction directions[2]
    cdef Stage stage
    cdef float floor

    cdef void load(self, int piece) noexcept nogil
    cdef void clear_grid(self, int side) noexcept nogil
    cdef void match_stems(self) noexcept nogil
    cdef void emit_stems(self) noexcept nogil
    cdef void emit_words(self) noexcept nogil
    cdef double infer(self, int side) noexcept nogil
