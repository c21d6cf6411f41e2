# A sparse table of (source, target) pairs. Each source has a row of entries and a small hash table over them.

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from treemt.text._arrays cimport address


cdef struct Entry:
    int32_t target
    float probability[2]  # Of the target given the source, and the reverse.

cdef struct Pairs:
    const int64_t* starts
    Entry* entries
    int32_t* slots

cdef struct Row:
    const Entry* entries
    int32_t* slots  # Indices into the entries, or -1.
    uint32_t size


cdef inline Pairs view_pairs(object table) except *:
    return Pairs(
        <int64_t*>address(table.starts, "int64"),
        <Entry*>address(table.entries, table.entries.dtype),
        <int32_t*>address(table.slots, "int32"),
    )


cdef inline Row row_of(const Pairs* pairs, int32_t source) noexcept nogil:
    cdef int64_t start = pairs.starts[source], length = pairs.starts[source + 1] - start
    return Row(pairs.entries, pairs.slots + 3 * start + source, 3 * length + 1)


cdef inline uint32_t home_of(const Row* row, int32_t target) noexcept nogil:
    return (<uint64_t>(<uint32_t>(<uint32_t>target * 2654435761U)) * row.size) >> 32


cdef inline int32_t* slot_for(const Row* row, int32_t target) noexcept nogil:
    """The slot that holds this target, or the free one where it belongs."""
    cdef uint32_t at = home_of(row, target)
    while row.slots[at] >= 0 and row.entries[row.slots[at]].target != target:
        at = at + 1 if at + 1 < row.size else 0
    return row.slots + at
