# A priority queue for the inner loops. An entry is one integer, so that sifting needs no branch.
#
# The least loss comes first, and then the lowest number. Losses are compared in single precision, so give
# them relative to something near the best.

from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.string cimport memcpy
from libcpp.algorithm cimport make_heap
from libcpp.functional cimport greater
from libcpp.vector cimport vector

ctypedef vector[uint64_t] Queue


cdef inline uint64_t entry_of(float loss, int32_t number) noexcept nogil:
    cdef int32_t bits
    memcpy(&bits, &loss, 4)
    return <uint64_t>(<uint32_t>bits ^ (<uint32_t>(bits >> 31) | 0x80000000U)) << 32 | <uint32_t>number


cdef inline int32_t number_of(uint64_t entry) noexcept nogil:
    return <int32_t>entry


cdef inline bint loses_more(uint64_t entry, float loss) noexcept nogil:
    return entry >> 32 > entry_of(loss, 0) >> 32


cdef inline void put_in_order(Queue* queue) noexcept nogil:
    """Make a queue of entries that were simply appended."""
    make_heap(queue.begin(), queue.end(), greater[uint64_t]())


cdef inline int enqueue(Queue* queue, float loss, int32_t number) except -1 nogil:
    queue.push_back(0)
    _sift_up(queue.data(), queue.size() - 1, entry_of(loss, number))
    return 0


cdef inline int32_t dequeue(Queue* queue) noexcept nogil:
    cdef uint64_t* entries = queue.data()
    cdef uint64_t first = entries[0]
    cdef size_t at = 0, child = 1, last = queue.size() - 1
    while child < last:
        child += entries[child + 1] < entries[child]
        entries[at] = entries[child]
        at, child = child, 2 * child + 1
    _sift_up(entries, at, entries[last])
    queue.pop_back()
    return number_of(first)


cdef inline void _sift_up(uint64_t* entries, size_t at, uint64_t entry) noexcept nogil:
    while at and entry < entries[(at - 1) // 2]:
        entries[at] = entries[(at - 1) // 2]
        at = (at - 1) // 2
    entries[at] = entry
