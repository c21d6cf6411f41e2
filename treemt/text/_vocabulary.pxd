from libc.stdint cimport int32_t
from libcpp.string cimport string
from libcpp.vector cimport vector

from treemt.text._scan cimport Slice


cdef class Vocabulary:
    cdef string letters
    cdef vector[size_t] starts
    cdef vector[int32_t] slots

    cdef int32_t find(self, Slice word) noexcept nogil
    cdef int32_t intern(self, Slice word) except -1 nogil
    cdef Slice spelling(self, int32_t number) noexcept nogil
    cdef size_t slot_of(self, Slice word) noexcept nogil
