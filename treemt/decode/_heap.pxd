# A max-heap of numbered scores. Among equal scores the lowest number comes first, so ties are repeatable.

from libc.stdint cimport int32_t
from libcpp.algorithm cimport pop_heap, push_heap
from libcpp.utility cimport pair
from libcpp.vector cimport vector

ctypedef pair[double, int32_t] Ranked
ctypedef vector[Ranked] Heap


cdef inline int push(Heap* heap, double score, int32_t number) except -1 nogil:
    cdef Ranked entry
    entry.first, entry.second = score, -number
    heap.push_back(entry)
    push_heap(heap.begin(), heap.end())
    return 0


cdef inline int32_t pop(Heap* heap) noexcept nogil:
    cdef int32_t number = -heap.front().second
    pop_heap(heap.begin(), heap.end())
    heap.pop_back()
    return number
