# Number 64-bit hashes from 0, in order of first appearance. Equal hashes are taken for equal things: among
# 100 million rules, the chance that any two collide is about 1 in 4,000.

from libc.stdint cimport int32_t, uint64_t
from libcpp.vector cimport vector


cdef packed struct Slot:
    uint64_t key
    int32_t successor  # its number plus one; 0 in a free slot


cdef struct Index:
    vector[Slot] slots
    int32_t size


cdef inline Slot* slot_of(Index* index, uint64_t key) noexcept nogil:
    cdef size_t mask = index.slots.size() - 1
    cdef size_t at = (key >> 32) & mask
    while index.slots[at].successor and index.slots[at].key != key:
        at = (at + 1) & mask
    return &index.slots[at]


cdef inline int32_t number_of(Index* index, uint64_t key) except -1 nogil:
    """A new key gets the next number, which the caller sees as the length of its own list."""
    cdef vector[Slot] old
    cdef Slot moved
    if 3 * <size_t>index.size >= 2 * index.slots.size():
        old.swap(index.slots)
        index.slots.resize(max(<size_t>16, 2 * old.size()))
        for moved in old:
            if moved.successor:
                slot_of(index, moved.key)[0] = moved
    cdef Slot* slot = slot_of(index, key)
    if not slot.successor:
        index.size += 1
        slot.key, slot.successor = key, index.size
    return slot.successor - 1
