# A sparse table of (source, target) pairs. Each source has a row of entries and a small hash table over them.
# That is a cuckoo table: a target is in one of two slots, so a look-up has no branch to mispredict.

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from treemt.align._text cimport LONGEST
from treemt.text._arrays cimport address


cdef extern from *:
    """
    #ifdef __GNUC__
    #define treemt_align_prefetch(address) __builtin_prefetch(address)
    #else
    #define treemt_align_prefetch(address)
    #endif
    """
    void prefetch "treemt_align_prefetch" (const void* address) noexcept nogil

cdef struct Entry:
    int32_t target
    float probability[2]  # Of the target given the source, and the reverse.

cdef struct Pairs:
    const int64_t* starts
    Entry* entries
    int32_t* slots

cdef struct Row:
    const Entry* entries
    int32_t* slots  # Indices into the entries. A free slot has any one of the row's.
    uint32_t size
    uint32_t seed

cdef struct Homes:
    uint32_t first
    uint32_t second


cdef inline Pairs view_pairs(object table) except *:
    return Pairs(
        <int64_t*>address(table.starts, "int64"),
        <Entry*>address(table.entries, table.entries.dtype),
        <int32_t*>address(table.slots, "int32"),
    )


cdef inline Row row_of(const Pairs* pairs, int32_t source) noexcept nogil:
    """A row has three slots for each entry, and before them the seed of its hash function."""
    cdef int64_t start = pairs.starts[source], length = pairs.starts[source + 1] - start
    cdef int32_t* slots = pairs.slots + 3 * start + source
    return Row(pairs.entries, slots + 1, 3 * length, slots[0])


cdef inline Homes homes_of(const Row* row, int32_t target) noexcept nogil:
    cdef uint64_t key = (<uint64_t>row.seed << 32 | <uint32_t>target) * 0xD6E8FEB86659FD93ULL
    key = (key ^ key >> 32) * 0x9E3779B97F4A7C15ULL
    return Homes((key >> 32) * row.size >> 32, <uint64_t><uint32_t>key * row.size >> 32)


cdef inline int32_t entry_of(const Row* row, int32_t target) noexcept nogil:
    """The index of this target's entry, or -1."""
    if not row.size:
        return -1
    cdef Homes homes = homes_of(row, target)
    return matching(row, row.slots[homes.first], row.slots[homes.second], target)


cdef inline void find_all(const Row* row, const int32_t* targets, int count, int32_t* found) noexcept nogil:
    """`entry_of` for the words of a piece, in steps, so that their cache misses overlap."""
    cdef int32_t others[LONGEST]
    cdef Homes homes
    cdef int at
    if not row.size:
        for at in range(count):
            found[at] = -1
        return
    for at in range(count):
        homes = homes_of(row, targets[at])
        found[at], others[at] = homes.first, homes.second
        prefetch(row.slots + homes.first)
        prefetch(row.slots + homes.second)
    for at in range(count):
        found[at], others[at] = row.slots[<uint32_t>found[at]], row.slots[<uint32_t>others[at]]
        prefetch(row.entries + found[at])
        prefetch(row.entries + others[at])
    for at in range(count):
        found[at] = matching(row, found[at], others[at], targets[at])


cdef inline int32_t matching(const Row* row, int32_t first, int32_t second, int32_t target) noexcept nogil:
    first |= -<int32_t>(row.entries[first].target != target)
    second |= -<int32_t>(row.entries[second].target != target)
    return first & second
