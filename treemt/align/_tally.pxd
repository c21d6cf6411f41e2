# Sparse counts: a hash table whose slots hold a key and then its row of fixed-point counts.
#
# Protocol: `make_room` for as many new keys as may follow, then add to `row_for(key)`. Keys are not negative.

from libc.stdint cimport int64_t, uint64_t

cdef struct Slots:
    int64_t* cells  # A slot begins with its key plus 1, or with 0 if it is free.
    size_t count
    size_t used
    size_t width  # The cells of one slot.


cdef class Tally:
    cdef Slots slots
    cdef object memory

    cdef int make_room(self, size_t more) except -1 nogil
    cdef int resize(self, size_t count) except -1
    cdef int add_rows(self, const int64_t* rows, size_t count) except -1 nogil


cdef inline int64_t* home_of(const Slots* slots, int64_t key) noexcept nogil:
    cdef uint64_t code = <uint64_t>key * 0xD6E8FEB86659FD93ULL
    code = (code ^ code >> 32) * 0x9E3779B97F4A7C15ULL
    return slots.cells + ((code >> 32) * slots.count >> 32) * slots.width


cdef inline int64_t* row_for(Slots* slots, int64_t key) noexcept nogil:
    cdef int64_t* slot = home_of(slots, key)
    while (slot[0] != key + 1) & (slot[0] != 0):
        slot += slots.width
        if slot == slots.cells + slots.count * slots.width:
            slot = slots.cells
    slots.used += slot[0] == 0
    slot[0] = key + 1
    return slot + 1
